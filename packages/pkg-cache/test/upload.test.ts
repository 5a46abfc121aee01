import { createReadStream, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { createMemoryStore, PackageCacheError, uploadPackage } from '@edgeward/pkg-cache';
import { createDirectoryStore } from '@edgeward/pkg-cache/node';
import { expect, it, vi } from 'vitest';
import { chunked, sample, sha256, storedDigest, temporaryDirectory } from './support.ts';

const item = sample(50_000);
const path = '/@s%2fp/-/p.tgz';
const key = sha256('/@s/p/-/p.tgz');
const body = () => chunked(item.bytes);

function failingStore(failures, error = new Error('reset')) {
  const store = createMemoryStore();
  const put = vi.fn(store.put);
  for (let count = 0; count < failures; count++) put.mockRejectedValueOnce(error);
  return { ...store, put };
}

it.each([item.digest, `sha256-${Buffer.from(item.digest, 'hex').toString('base64')}`, undefined])(
  'stores a package once, given the digest %s',
  async (digest) => {
    const store = createMemoryStore();
    const result = { key, digest: item.digest, size: item.size };
    expect(await uploadPackage({ store, path, body, digest })).toEqual({ ...result, written: true });
    expect(await uploadPackage({ store, path, body: item.bytes, digest })).toEqual({
      ...result,
      written: false,
    });
    expect(await storedDigest(store, key)).toBe(item.digest);
  },
);

it('refuses wrong bytes without retrying, even if the store has the right ones', async () => {
  const store = createMemoryStore();
  const onRetry = vi.fn();
  const wrong = { store, path, body: sample(50_000, 2).bytes, digest: item.digest, onRetry };
  await expect(uploadPackage(wrong)).rejects.toMatchObject({ code: 'digest-mismatch' });
  expect(await store.get(key)).toBeUndefined();
  await uploadPackage({ store, path, body });
  await expect(uploadPackage(wrong)).rejects.toMatchObject({ code: 'digest-mismatch' });
  expect(onRetry).not.toHaveBeenCalled();
});

it('repairs a damaged entry', async () => {
  const directory = temporaryDirectory();
  const store = createDirectoryStore(directory);
  await uploadPackage({ store, path, body });
  truncateSync(join(directory, `${key}.pkg`), 1000);
  expect(await uploadPackage({ store, path, body })).toMatchObject({ written: true });
  expect(await storedDigest(store, key)).toBe(item.digest);
});

it('retries with waits that double', async () => {
  const delays = [];
  const store = failingStore(3);
  await uploadPackage({
    store,
    path,
    body,
    backoffMs: 8,
    onRetry: (_error, { delayMs }) => delays.push(delayMs),
  });
  expect(delays.map((delay) => Math.ceil(Math.log2(delay)))).toEqual([3, 4, 5]);
  expect(await storedDigest(store, key)).toBe(item.digest);
});

it('reads a source again that failed midway', async () => {
  async function* dropped() {
    yield item.bytes.subarray(0, 100);
    throw new Error('reset');
  }
  const store = createMemoryStore();
  const onRetry = vi.fn();
  const flaky = vi.fn(body).mockImplementationOnce(dropped);
  await uploadPackage({ store, path, body: flaky, digest: item.digest, backoffMs: 1, onRetry });
  expect(onRetry.mock.calls.map(([error]) => error.code)).toEqual(['source-failed']);
  expect(await storedDigest(store, key)).toBe(item.digest);
});

it('blames a missing file and not the store, without retrying', async () => {
  const directory = temporaryDirectory();
  const missing = vi.fn(() => createReadStream(join(directory, 'missing.tgz')));
  await expect(
    uploadPackage({ store: createDirectoryStore(directory), path, body: missing, digest: item.digest }),
  ).rejects.toMatchObject({ code: 'source-failed', message: expect.stringContaining('missing.tgz') });
  expect(missing).toHaveBeenCalledTimes(1);
});

it('gives up after its retries', async () => {
  const store = failingStore(9);
  await expect(uploadPackage({ store, path, body, retries: 2, backoffMs: 1 })).rejects.toMatchObject({
    code: 'store-unavailable',
  });
  expect(store.put).toHaveBeenCalledTimes(3);
});

it.each([
  ['a refusal', new PackageCacheError('store-refused', 'no')],
  ['a lack of permission', Object.assign(new Error('no'), { code: 'EACCES' })],
  [
    'a request to wait an hour',
    new PackageCacheError('store-unavailable', 'no', { retryAfterMs: 3_600_000 }),
  ],
])('does not retry %s', async (_case, error) => {
  await expect(uploadPackage({ store: failingStore(1, error), path, body })).rejects.toThrow(/no/);
});

it('waits as long as the store asks, unless it is aborted', async () => {
  const controller = new AbortController();
  const store = failingStore(
    1,
    new PackageCacheError('store-unavailable', 'busy', { retryAfterMs: 200_000 }),
  );
  const onRetry = vi.fn(() => setImmediate(() => controller.abort()));
  await expect(
    uploadPackage({ store, path, body, onRetry, signal: controller.signal }),
  ).rejects.toMatchObject({ name: 'AbortError' });
  expect(onRetry.mock.calls[0][1]).toEqual({ attempt: 1, delayMs: 200_000 });
});

it('reports a package that is too large without reading it', async () => {
  const unread = vi.fn();
  const upload = uploadPackage({ store: createMemoryStore({ maxBytes: 10 }), path, body: unread, size: 11 });
  await expect(upload).rejects.toThrow(/11 bytes.*limit of 10 bytes.*from the origin/);
  expect(unread).not.toHaveBeenCalled();
});

it.each([
  [{ path: 'p.tgz' }, /must start with/],
  [{ body: body() }, /pass \(\) => stream/],
  [{ body: () => 'text' }, /must give a Uint8Array/],
  [{ digest: '' }, /must be SHA-256/],
  [{ retries: -1 }, /retries must be/],
])('names what is wrong with %j', async (options, message) => {
  await expect(uploadPackage({ store: createMemoryStore(), path, body, ...options })).rejects.toThrow(
    message,
  );
});
