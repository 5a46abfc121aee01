import { uploadPackage } from '@edgeward/pkg-cache';
import { createFastlyKvStore } from '@edgeward/pkg-cache/fastly-kv';
import { expect, it, onTestFinished } from 'vitest';
import { startFastlyApi } from '../../../test/support/fastly-api.ts';
import { CONTRACT_MAX_BYTES, describeStoreContract } from './store-contract.ts';
import { listen, sample, sha256, storedDigest } from './support.ts';

/** `faults` are `[status, headers, body]` for the next writes, in place of the real answers. */
async function startKvApi() {
  const fastly = await startFastlyApi();
  onTestFinished(() => fastly.close());
  const { id, entries } = fastly.addKvStore('packages');
  const api = { token: fastly.token, endpoint: fastly.endpoint, storeId: id, entries, writes: 0, faults: [] };
  fastly.intercept = (request) => {
    if (!request.startsWith('PUT')) return undefined;
    api.writes++;
    const [status, headers, body] = api.faults.shift() ?? [];
    return status && { status, headers, body };
  };
  return api;
}

describeStoreContract('Fastly KV (REST)', async () =>
  createFastlyKvStore({ ...(await startKvApi()), maxEntryBytes: CONTRACT_MAX_BYTES }),
);

const item = sample(5000);
const key = sha256('/a.tgz');
const upload = (api, options = {}) =>
  uploadPackage({
    store: createFastlyKvStore(api),
    path: '/a.tgz',
    body: item.bytes,
    backoffMs: 1,
    ...options,
  });

it('writes the bytes, digest and size in one call, in the layout that Compute reads', async () => {
  const api = await startKvApi();
  await upload({ ...api, token: `${api.token}\r\n` });
  expect([...api.entries]).toEqual([
    [key, { body: item.bytes, metadata: `{"sha256":"${item.digest}","size":5000}` }],
  ]);
  expect(api.writes).toBe(1);
});

it.each([undefined, 'a note', 'null', '{"sha256":"short","size":1}'])(
  'hashes an entry whose metadata is %s',
  async (metadata) => {
    const api = await startKvApi();
    api.entries.set(key, { body: item.bytes, metadata });
    expect(await createFastlyKvStore(api).get(key)).toMatchObject({ digest: item.digest, size: 5000 });
  },
);

it('finds a damaged entry, which an upload repairs', async () => {
  const api = await startKvApi();
  await upload(api);
  api.entries.get(key).body[9] ^= 1;
  await expect(storedDigest(createFastlyKvStore(api), key)).rejects.toMatchObject({ code: 'damaged' });
  expect(await upload(api)).toMatchObject({ written: true });
  expect(api.entries.get(key).body).toEqual(item.bytes);
});

it('gets through rate limits and server errors', async () => {
  const api = await startKvApi();
  api.faults.push(
    [429, { 'retry-after': '0' }],
    [503, {}, '<html>'],
    [500, {}, '{"errors":[{"reason":"oops"}]}'],
  );
  expect(await upload(api)).toMatchObject({ written: true });
  expect(api.writes).toBe(4);
});

it("says how long to wait when the hour's writes are spent", async () => {
  const api = await startKvApi();
  const reset = Math.floor(Date.now() / 1000) + 3000;
  api.faults.push([429, { 'fastly-ratelimit-remaining': 0, 'fastly-ratelimit-reset': reset }]);
  await expect(upload(api)).rejects.toThrow(/429.*wait of \d{4} s/);
});

it('refuses a package over 25 MB without calling the API', async () => {
  const api = await startKvApi();
  await expect(upload(api, { body: Buffer.alloc(25_000_001) })).rejects.toMatchObject({ code: 'too-large' });
  expect(api.writes).toBe(0);
});

it('names the cause of a refusal, and never the token', async () => {
  const api = await startKvApi();
  await expect(upload({ ...api, token: 'wrong' })).rejects.toThrow(
    /401 \(Provided credentials are missing or invalid\). Check the API token/,
  );
  await expect(upload({ ...api, storeId: 'packages' })).rejects.toThrow(/no KV store with the id packages/);
  api.faults.push([400, {}, `{"title":"Bad","detail":"${api.token}"}`], [413]);
  await expect(upload(api)).rejects.toThrow("Fastly's API answered 400 (Bad: [token]).");
  await expect(upload(api)).rejects.toMatchObject({ code: 'too-large' });
});

it('follows no redirect with the token', async () => {
  const api = await startKvApi();
  let followed = false;
  const elsewhere = await listen((_request, response) => {
    followed = true;
    response.end();
  });
  api.faults.push([307, { location: elsewhere }]);
  await expect(upload(api)).rejects.toMatchObject({ code: 'store-refused' });
  expect(followed).toBe(false);
});

it('gives up on an API that does not answer', async () => {
  const silent = { token: 't', storeId: 's', endpoint: await listen(() => {}), timeoutMs: 20 };
  await expect(upload(silent, { retries: 0 })).rejects.toMatchObject({ code: 'store-timeout' });
});

it.each([
  [{ token: '' }, /token is empty/],
  [{ token: 'se\ncret' }, /^The Fastly API token is empty or has stray characters.$/],
  [{ storeId: '../config' }, /not the id/],
  [{ endpoint: 'http://api.invalid' }, /https/],
])('refuses %j before any call', (options, message) => {
  expect(() =>
    createFastlyKvStore({ token: 't', storeId: 's', endpoint: 'http://127.0.0.1', ...options }),
  ).toThrow(message);
});
