import { createMemoryStore, packageResponse, withPackageCache } from '@edgeward/pkg-cache';
import { describe, expect, it } from 'vitest';
import { KEY, PATH } from './edge-rig.ts';
import { sample, sha256, storedDigest } from './support.ts';

const current = sample(5000, 1);
const HOLDINGS = { nothing: undefined, 'the package': current, 'an older package': sample(5000, 2) };

const ORIGINS = {
  'the helper': (request) => packageResponse(request, { ...current, body: () => current.bytes }),
  'an origin that never names its digest': (request) =>
    request.headers.get('pkg-art-digest') === current.digest
      ? new Response(null, { headers: { 'pkg-cache': 'HIT' } })
      : new Response(current.bytes),
};

async function storeWith(item) {
  const store = createMemoryStore();
  if (item) await store.put(KEY, item.bytes, item);
  return store;
}

describe.each(Object.keys(ORIGINS))('two edges in a row, before %s', (origin) => {
  const names = Object.keys(HOLDINGS);
  it.each(names.flatMap((outer) => names.map((inner) => [outer, inner])))(
    'give the package when the outer holds %s and the inner %s',
    async (outer, inner) => {
      const shield = withPackageCache(ORIGINS[origin], { store: await storeWith(HOLDINGS[inner]) });
      const edge = withPackageCache(shield, { store: await storeWith(HOLDINGS[outer]) });
      const response = await edge(`http://127.0.0.1${PATH}`);
      expect(response.status).toBe(200);
      expect(sha256(Buffer.from(await response.arrayBuffer()))).toBe(current.digest);
    },
  );
});

it('fills an outer edge from the hit of an inner one', async () => {
  const store = await storeWith(undefined);
  const fills = [];
  const shield = withPackageCache(ORIGINS['the helper'], { store: await storeWith(current) });
  const edge = withPackageCache(shield, { store, fill: true, waitUntil: (work) => fills.push(work) });
  await (await edge(`http://127.0.0.1${PATH}`)).arrayBuffer();
  await Promise.all(fills);
  expect(await storedDigest(store, KEY)).toBe(current.digest);
});
