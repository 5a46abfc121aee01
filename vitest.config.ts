import { defineConfig } from 'vitest/config';
import { sourceAliases } from './tooling/source-aliases.ts';

const everywhere = (suffix: string): string[] => [
  `packages/*/test/**/*${suffix}`,
  `test/**/*${suffix}`,
  `examples/**/*${suffix}`,
];
const buildCommand = ['tooling/build-command-setup.ts'];

export default defineConfig({
  plugins: [sourceAliases()],
  test: {
    // Generous, because they only catch hangs; speed is measured by the benchmarks.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: everywhere('.test.ts'),
          exclude: ['**/node_modules/**', '**/*.command.test.ts', '**/*.system.test.ts'],
        },
      },
      {
        extends: true,
        test: { name: 'command', include: everywhere('.command.test.ts'), globalSetup: buildCommand },
      },
      {
        extends: true,
        test: {
          name: 'system',
          include: everywhere('.system.test.ts'),
          globalSetup: buildCommand,
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
