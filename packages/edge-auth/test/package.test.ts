import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import * as auth from '../src/index.ts';
import { bundle } from './support/builds.ts';

it('exports these names and no others', async () => {
  const entries = [
    auth,
    await import('../src/node.ts'),
    await import('../src/fastify.ts'),
    await import('../src/fetch.ts'),
  ];
  expect(entries.map((entry) => Object.keys(entry).sort())).toEqual([
    [
      'EDGE_AUTH_HEADERS',
      'createEdgeSigner',
      'createEdgeVerifier',
      'createMemoryReplayStore',
      'signEdgeAuth',
      'verifyEdgeAuth',
    ],
    ['edgeAuth'],
    ['edgeAuth'],
    ['edgeAuth', 'withEdgeAuth'],
  ]);
});

describe.each(['node', 'browser', 'neutral'])('bundled for the %s platform', (platform) => {
  const options = { platform, format: 'esm', minify: true };

  it('the plain verifier is under 3 KB gzipped', () => {
    expect(gzipSync(bundle("export { verifyEdgeAuth } from './index.ts'", options)).length).toBeLessThan(
      3000,
    );
  });

  it('the package imports no framework, and node:crypto only on Node', () => {
    const everything = ['index', 'node', 'fastify', 'fetch'].map(
      (name) => `export * as ${name} from './${name}.ts';`,
    );
    const code = bundle(everything.join(''), { ...options, packages: 'external' });
    const imports = new Set([...code.matchAll(/from"([^"]+)"/g)].map((match) => match[1]));
    const builtIns = platform === 'node' ? ['node:buffer', 'node:crypto'] : [];
    expect(imports).toEqual(new Set([...builtIns, 'structured-headers']));
  });
});
