import type { Options } from 'tsup';

/** Build settings shared by every library: ESM, CommonJS and types for each entry. */
export function library(entry: Record<string, string>, overrides: Options = {}): Options {
  return {
    entry,
    format: ['esm', 'cjs'],
    target: 'es2022',
    // Entries must share one copy of each class, or `instanceof` fails between them.
    splitting: true,
    clean: true,
    removeNodeProtocol: false,
    // The base tsconfig maps siblings to their source; a published package imports them instead.
    external: [/^@edgeward\//],
    dts: { compilerOptions: { paths: {} } },
    ...overrides,
  };
}
