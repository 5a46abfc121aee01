import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { sample, sha256 } from './support.ts';

it('fills and serves with web APIs alone', async () => {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL('../src/index.ts', import.meta.url))],
    bundle: true,
    platform: 'neutral',
    format: 'iife',
    globalName: 'library',
    write: false,
  });
  const globals = {
    crypto,
    atob,
    setTimeout,
    clearTimeout,
    TextEncoder,
    Uint8Array,
    ReadableStream,
    Headers,
    Request,
    Response,
  };
  const { createMemoryStore, packageResponse, withPackageCache } = runInNewContext(
    `${outputFiles[0].text}; library`,
    globals,
  );
  const item = sample(200_000);
  const fills = [];
  const cached = withPackageCache(
    (request) => packageResponse(request, { ...item, body: () => item.bytes }),
    {
      store: createMemoryStore(),
      fill: true,
      waitUntil: (work) => fills.push(work),
    },
  );
  for (const expected of [null, 'HIT']) {
    const response = await cached('http://127.0.0.1/a.tgz');
    expect(response.headers.get('pkg-cache')).toBe(expected);
    expect(sha256(Buffer.from(await response.arrayBuffer()))).toBe(item.digest);
    await Promise.all(fills);
  }
});

it('exports these names', async () => {
  const names = async (entry) =>
    Object.keys(await entry)
      .sort()
      .join(' ');
  expect(await names(import('@edgeward/pkg-cache'))).toBe(
    'KV_MAX_ENTRY_BYTES PackageCacheError createMemoryStore createPackageCache decodeKvMetadata digestOf ' +
      'edgeHasPackage encodeKvMetadata packageFromBytes packageKey packageResponse parseDigest readVerified ' +
      'sliceBytes uploadPackage webBodies withPackageCache',
  );
  expect(await names(import('@edgeward/pkg-cache/node'))).toBe(
    'createDirectoryStore nodeBodies parseSize sendPackage',
  );
});
