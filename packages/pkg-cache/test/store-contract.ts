import { describe, expect, it } from 'vitest';
import { chunked, collect, sample, sha256, storedDigest } from './support.ts';

const KEY = sha256('/a.tgz');
const OTHER_KEY = sha256('/b.tgz');
const first = sample(200_000, 1);
const second = sample(200_000, 2);

/** The limit to give the store under test: the suite also writes one byte more. */
export const CONTRACT_MAX_BYTES = 2_000_000;

/** What every package store must do. `createStore` gives an empty store, and is called in each test. */
export function describeStoreContract(name, createStore) {
  describe(`${name} store contract`, () => {
    async function filledStore() {
      const store = await createStore();
      await store.put(KEY, first.bytes, first);
      return store;
    }

    it('has nothing under a new key', async () => {
      expect(await (await filledStore()).get(OTHER_KEY)).toBeUndefined();
    });

    it.each([
      ['bytes', (bytes) => bytes],
      ['an async iterable', chunked],
      ['a web stream', (bytes) => new Response(bytes).body],
    ])('stores %s of unknown size with their digest', async (_form, wrap) => {
      const store = await createStore();
      const info = { digest: first.digest, size: first.size };
      expect(await store.put(KEY, wrap(first.bytes), { digest: first.digest })).toEqual(info);
      const entry = await store.get(KEY);
      expect(entry).toMatchObject(info);
      expect(sha256(await collect(await entry.open()))).toBe(first.digest);
    });

    it.each([0, 1, 65_536, 65_537, 1_100_000])('keeps a package of %i bytes', async (size) => {
      const store = await createStore();
      const item = sample(size);
      await store.put(KEY, item.bytes, item);
      expect(await storedDigest(store, KEY)).toBe(item.digest);
    });

    it.each([
      [0, 0],
      [0, 199_999],
      [199_999, 199_999],
      [65_535, 65_536],
      [1234, 170_000],
    ])('reads bytes %i to %i', async (start, end) => {
      const entry = await (await filledStore()).get(KEY);
      const part = await collect(await entry.open({ start, end }));
      expect(sha256(part)).toBe(sha256(first.bytes.subarray(start, end + 1)));
    });

    it('replaces an entry and leaves others alone', async () => {
      const store = await filledStore();
      await store.put(OTHER_KEY, first.bytes, first);
      await store.put(KEY, second.bytes, second);
      expect(await storedDigest(store, KEY)).toBe(second.digest);
      expect(await storedDigest(store, OTHER_KEY)).toBe(first.digest);
    });

    it('never gives the new bytes for an entry looked up before it was replaced', async () => {
      const store = await filledStore();
      const entry = await store.get(KEY);
      await store.put(KEY, second.bytes, second);
      const bytes = await entry.open();
      expect([first.digest, undefined]).toContain(bytes && sha256(await collect(bytes)));
    });

    it.each([
      ['other bytes', first.bytes, second],
      ['too few bytes', second.bytes.subarray(1), second],
      ['another size', second.bytes, { digest: second.digest, size: 5 }],
    ])('refuses %s and keeps the earlier entry', async (_case, bytes, expected) => {
      const store = await filledStore();
      await expect(store.put(KEY, chunked(bytes), expected)).rejects.toMatchObject({
        code: 'digest-mismatch',
      });
      expect((await store.get(KEY)).digest).toBe(first.digest);
      expect(await storedDigest(store, KEY)).toBe(first.digest);
    });

    it('shows nothing of a write in progress, or of one whose source fails', async () => {
      const store = await filledStore();
      let seenMidway = '';
      async function* failing() {
        yield second.bytes.subarray(0, 100_000);
        seenMidway = await storedDigest(store, KEY);
        throw new Error('connection lost');
      }
      await expect(store.put(KEY, failing(), second)).rejects.toThrow('connection lost');
      expect(seenMidway).toBe(first.digest);
      expect(await storedDigest(store, KEY)).toBe(first.digest);
    });

    it('ends concurrent writes with one whole version', async () => {
      const store = await createStore();
      await Promise.all(
        [first, second, first, second].map((item) => store.put(KEY, chunked(item.bytes), item)),
      );
      const { digest } = await store.get(KEY);
      expect([first.digest, second.digest]).toContain(digest);
      expect(await storedDigest(store, KEY)).toBe(digest);
    });

    it('is not affected by later changes to the buffers that went in or came out', async () => {
      const store = await createStore();
      const item = sample(1000);
      await store.put(KEY, item.bytes, item);
      item.bytes.fill(0);
      const bytes = await (await store.get(KEY)).open();
      for await (const chunk of bytes instanceof Uint8Array ? [bytes] : bytes) chunk.fill(0);
      expect(await storedDigest(store, KEY)).toBe(item.digest);
    });

    it('takes a package at its limit, and refuses a larger one whether or not the size is declared', async () => {
      const store = await createStore();
      const over = sample(store.maxEntryBytes + 1);
      for (const expected of [over, { digest: over.digest }]) {
        await expect(store.put(KEY, chunked(over.bytes, 500_000), expected)).rejects.toMatchObject({
          code: 'too-large',
        });
      }
      expect(await store.get(KEY)).toBeUndefined();
      const full = sample(store.maxEntryBytes);
      await store.put(KEY, full.bytes, full);
      expect(await storedDigest(store, KEY)).toBe(full.digest);
    });

    it('deletes, also what is not there', async () => {
      const store = await filledStore();
      await store.delete(KEY);
      await store.delete(KEY);
      expect(await store.get(KEY)).toBeUndefined();
    });
  });
}
