import { createMemoryStore } from '@edgeward/pkg-cache';
import { expect, it } from 'vitest';
import { CONTRACT_MAX_BYTES, describeStoreContract } from './store-contract.ts';
import { sample, sha256, storedDigest } from './support.ts';

describeStoreContract('memory', () => createMemoryStore({ maxBytes: CONTRACT_MAX_BYTES }));

it('evicts the least recently downloaded package, and counts a replaced one once', async () => {
  const store = createMemoryStore({ maxBytes: 2500 });
  const item = sample(1000);
  const [a, b, c] = ['a', 'b', 'c'].map(sha256);
  for (const key of [a, b, b, b]) await store.put(key, item.bytes, item);
  await storedDigest(store, a);
  await store.put(c, item.bytes, item);
  expect(await Promise.all([a, b, c].map((key) => storedDigest(store, key)))).toEqual([
    item.digest,
    undefined,
    item.digest,
  ]);
});

it.each([0, -1, 1.5, Number.NaN])('refuses a cap of %d', (maxBytes) => {
  expect(() => createMemoryStore({ maxBytes })).toThrow(/maxBytes must be a whole number/);
});
