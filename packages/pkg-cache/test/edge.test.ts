import { createMemoryStore, withPackageCache } from '@edgeward/pkg-cache';
import { describe, expect, it, vi } from 'vitest';
import { HOSTS, PATH, startRig } from './edge-rig.ts';
import { sample, sha256 } from './support.ts';

describe.each(Object.keys(HOSTS))('through %s', (host) => {
  async function warmRig(options) {
    const rig = await startRig(host, options);
    await rig.warm();
    return rig;
  }

  it('downloads from the origin when the store is empty, and stores nothing unless asked', async () => {
    const rig = await startRig(host);
    expect(await rig.download()).toMatchObject({ status: 200, hit: false, digest: rig.item.digest });
    expect(await rig.download()).toMatchObject({ hit: false });
    expect(rig.seen[0]).not.toHaveProperty('pkg-art-digest');
  });

  it('sends stored bytes with an exact length and an ETag, while the origin sends none', async () => {
    const rig = await warmRig();
    const headers = { 'content-length': '300000', etag: `"${rig.item.digest}"`, 'accept-ranges': 'bytes' };
    expect(await rig.download()).toMatchObject({ status: 200, hit: true, digest: rig.item.digest, headers });
    expect(await rig.download({}, { method: 'HEAD' })).toMatchObject({ status: 200, size: 0, headers });
    expect(rig.packagesSent).toBe(0);
    expect(rig.seen.map((request) => request['pkg-art-digest'])).toEqual([rig.item.digest, rig.item.digest]);
  });

  it("keeps the origin's headers, but not those that describe its empty body", async () => {
    const rig = await warmRig();
    const cookies = ['a=1; Expires=Wed, 01 Jan 2031 00:00:00 GMT', 'b=2'];
    rig.answer = (_request, response) => {
      const ofEmptyBody = { etag: 'W/"0-empty"', 'content-md5': 'x', 'repr-digest': 'sha-256=:x:' };
      response
        .writeHead(200, { 'pkg-cache': 'HIT', 'set-cookie': cookies, 'x-kept': '1', ...ofEmptyBody })
        .end();
    };
    const got = await rig.download({ 'if-none-match': 'W/"0-empty"' });
    expect(got).toMatchObject({ status: 200, digest: rig.item.digest, cookies, headers: { 'x-kept': '1' } });
    expect(Object.keys(got.headers).filter((name) => /md5|digest|transfer/.test(name))).toEqual([]);
  });

  it('gives nothing of the package to a client that the origin refuses', async () => {
    const rig = await warmRig();
    rig.token = 'another';
    for (const headers of [
      {},
      { range: 'bytes=0-9' },
      { range: 'bytes=999999-' },
      { 'if-none-match': '*' },
    ]) {
      const got = await rig.download(headers);
      expect(got).toMatchObject({ status: 401, digest: sha256('no') });
      expect(got.headers).not.toHaveProperty('etag');
    }
    expect(await rig.download({}, { method: 'HEAD' })).toMatchObject({ status: 401 });
  });

  it.each([206, 403, 404, 500])('passes a %i through even if it says HIT', async (status) => {
    const rig = await warmRig();
    rig.answer = (_request, response) => response.writeHead(status, { 'pkg-cache': 'HIT' }).end('own');
    expect(await rig.download()).toMatchObject({ status, digest: sha256('own') });
  });

  it.each(['GET', 'HEAD', 'DELETE'])("drops the client's own digest from a %s", async (method) => {
    const rig = await startRig(host);
    expect(await rig.download({ 'Pkg-Art-Digest': rig.item.digest }, { method })).toMatchObject({
      hit: false,
    });
    expect(rig.seen).toHaveLength(1);
    expect(rig.seen[0]).not.toHaveProperty('pkg-art-digest');
  });

  it('offers no digest for other methods', async () => {
    const rig = await warmRig();
    await rig.download({}, { method: 'DELETE' });
    expect(rig.seen[0]).not.toHaveProperty('pkg-art-digest');
  });

  it('gives the new package when the one at a path has changed', async () => {
    const rig = await warmRig();
    rig.item = sample(300_000, 2);
    expect(await rig.download()).toMatchObject({ status: 200, hit: false, digest: rig.item.digest });
  });

  it('finds one entry under every spelling of a scoped path, which reaches the origin as sent', async () => {
    const rig = await warmRig();
    const paths = [
      '/@s%2fp/-/p-1.0.0.tgz',
      '/@s%2Fp/-/p-1.0.0.tgz',
      '/%40s/p/-/p-1.0.0.tgz',
      `${PATH}?v=1`,
      `/${PATH}`,
    ];
    for (const path of paths) {
      expect(await rig.download({}, { path })).toMatchObject({ hit: true, digest: rig.item.digest });
    }
    expect(rig.seen.map(({ url }) => url)).toEqual(paths);
  });

  it('serves single ranges and conditions from the store', async () => {
    const rig = await warmRig();
    const { bytes, digest } = rig.item;
    const etag = `"${digest}"`;
    const part = (start, end) => ({
      status: 206,
      digest: sha256(bytes.subarray(start, end + 1)),
      headers: { 'content-range': `bytes ${start}-${end}/300000`, 'content-length': String(end - start + 1) },
    });
    const whole = { status: 200, digest };
    const cases = [
      [{ range: 'bytes=0-0' }, part(0, 0)],
      [{ range: 'bytes=100000-' }, part(100_000, 299_999)],
      [{ range: 'bytes=-10' }, part(299_990, 299_999)],
      [{ range: 'bytes=-999999' }, part(0, 299_999)],
      [{ range: `bytes=5-${'9'.repeat(30)}` }, part(5, 299_999)],
      [{ range: 'bytes=300000-' }, { status: 416, size: 0, headers: { 'content-range': 'bytes */300000' } }],
      [{ range: 'bytes=-0' }, { status: 416 }],
      [{ range: 'bytes=0-1,5-6' }, whole],
      [{ range: 'bytes=9-1' }, whole],
      [{ range: 'lines=1-2' }, whole],
      [{ range: 'bytes=1-2', 'if-range': etag }, part(1, 2)],
      [{ range: 'bytes=1-2', 'if-range': `W/${etag}` }, whole],
      [{ range: 'bytes=1-2', 'if-range': '"older"' }, whole],
      [{ range: 'bytes=1-2', 'if-range': 'Wed, 01 Jan 2020 00:00:00 GMT' }, whole],
      [{ 'if-none-match': etag }, { status: 304, size: 0, headers: { etag } }],
      [{ 'if-none-match': `"other", W/${etag}`, range: 'bytes=1-2' }, { status: 304 }],
      [{ 'if-none-match': '"older"' }, whole],
      [{ 'if-match': etag }, whole],
      [
        { 'if-match': '"older"', range: 'bytes=1-2' },
        { status: 412, size: 0 },
      ],
    ];
    for (const [headers, expected] of cases) {
      expect(await rig.download(headers), JSON.stringify(headers)).toMatchObject({ ...expected, hit: true });
    }
    expect(rig.seen).toHaveLength(cases.length);
    expect(rig.packagesSent).toBe(0);
  });

  it("resumes on the origin's Last-Modified", async () => {
    const rig = await warmRig();
    const date = 'Wed, 01 Jan 2020 00:00:00 GMT';
    rig.answer = (_request, response) =>
      response.writeHead(200, { 'pkg-cache': 'HIT', 'last-modified': date }).end();
    expect(await rig.download({ range: 'bytes=1-2', 'if-range': date })).toMatchObject({
      status: 206,
      size: 2,
    });
  });

  it('resumes under If-Unmodified-Since only if the origin shows that the package is no newer', async () => {
    const rig = await warmRig();
    const [earlier, later] = ['Wed, 01 Jan 2020 00:00:00 GMT', 'Thu, 02 Jan 2020 00:00:00 GMT'];
    const cases = [
      [earlier, { 'if-unmodified-since': earlier }, 206],
      [earlier, { 'if-unmodified-since': later }, 206],
      [later, { 'if-unmodified-since': earlier }, 412],
      [later, { 'if-unmodified-since': earlier, 'if-match': `"${rig.item.digest}"` }, 206],
      [undefined, { 'if-unmodified-since': earlier }, 200],
      [earlier, { 'if-unmodified-since': 'never' }, 200],
    ];
    for (const [modified, conditions, status] of cases) {
      rig.answer = (_request, response) =>
        response.writeHead(200, { 'pkg-cache': 'HIT', ...(modified && { 'last-modified': modified }) }).end();
      const got = await rig.download({ range: 'bytes=1-2', ...conditions });
      expect(got, JSON.stringify([modified, conditions])).toMatchObject({ status, hit: true });
    }
  });

  it('serves an empty package', async () => {
    const rig = await warmRig({ item: sample(0) });
    expect(await rig.download()).toMatchObject({ status: 200, hit: true, size: 0 });
  });

  it('answers 502, not an empty 200, to a HIT that it did not ask for', async () => {
    const rig = await startRig(host);
    rig.answer = (_request, response) =>
      response.writeHead(200, { 'pkg-cache': 'HIT', 'cache-control': 'max-age=60' }).end();
    expect(await rig.download()).toMatchObject({
      status: 502,
      hit: false,
      headers: { 'cache-control': 'no-store' },
    });
    expect(await rig.download({}, { method: 'HEAD' })).toMatchObject({ status: 502 });
    expect(rig.errors).toEqual(['unexpected-hit', 'unexpected-hit']);
  });

  it('does not serve its bytes on a HIT that names another digest', async () => {
    const rig = await warmRig();
    const newer = sample(10, 2);
    rig.answer = ({ headers }, response) => {
      response.setHeader('pkg-art-digest', newer.digest);
      if (headers['pkg-art-digest']) response.setHeader('pkg-cache', 'HIT').end();
      else response.end(newer.bytes);
    };
    expect(await rig.download()).toMatchObject({ hit: false, digest: newer.digest });
  });

  const down = () => Promise.reject(new Error('down'));
  const never = () => new Promise(() => {});
  const item = sample(1000);
  const opening = (open) => async () => ({ ...item, open });
  it.each([
    ['is down', down, ['store-unavailable'], 1],
    ['throws', () => JSON.parse(''), ['store-unavailable'], 1],
    ['hangs', never, ['store-timeout'], 1],
    ['gives nonsense', async () => ({ digest: 'x\r\ny', size: 1 }), ['damaged'], 1],
    ['loses the entry after the HIT', opening(async () => undefined), [], 2],
    ['fails after the HIT', opening(down), ['store-unavailable'], 2],
    ['gives too few bytes after the HIT', opening(async () => item.bytes.subarray(1)), ['damaged'], 2],
    ['hangs after the HIT', opening(never), ['store-timeout'], 2],
  ])('downloads from the origin when the store %s', async (_case, get, errors, requests) => {
    const rig = await startRig(host, { item, store: { ...createMemoryStore(), get }, timeoutMs: 20 });
    expect(await rig.download()).toMatchObject({ status: 200, hit: false, digest: item.digest });
    expect(rig.errors).toEqual(errors);
    expect(rig.seen).toHaveLength(requests);
    expect(rig.seen.at(-1)).not.toHaveProperty('pkg-art-digest');
  });

  it('ends in an error when the store fails midway', async () => {
    async function* broken() {
      yield item.bytes.subarray(0, 500);
      throw new Error('disk gone');
    }
    const rig = await startRig(host, {
      item,
      store: { ...createMemoryStore(), get: opening(async () => broken()) },
    });
    await expect(rig.download()).rejects.toThrow();
  });
});

describe('the fetch wrapper', () => {
  const item = sample(1000);
  const url = `http://127.0.0.1${PATH}`;
  const hit = () => new Response(null, { headers: { 'pkg-cache': 'HIT' } });
  const storeOf = (entry) => ({ ...createMemoryStore(), get: async () => ({ ...item, ...entry }) });

  it("hands on the store's own web stream unread, and asks past every HTTP cache", async () => {
    const stream = new Response(item.bytes).body;
    const origin = vi.fn(hit);
    const response = await withPackageCache(origin, { store: storeOf({ open: async () => stream }) })(url);
    expect(response.body).toBe(stream);
    expect(origin.mock.calls[0][0].cache).toBe('no-store');
  });

  it('forwards a request body, and returns the very response of the origin', async () => {
    const origin = vi.fn(async (request) => new Response(await request.text()));
    const response = await withPackageCache(origin, { store: createMemoryStore() })(url, {
      method: 'PUT',
      body: 'new',
    });
    expect(response).toBe(await origin.mock.results[0].value);
    expect(await response.text()).toBe('new');
  });

  it.each([
    ['refuses', () => new Response('no', { status: 401 }), 'GET'],
    ['is unreachable', () => Promise.reject(new Error('refused')), 'GET'],
    ['confirms a HEAD', hit, 'HEAD'],
  ])('releases the entry unopened when the origin %s', async (_case, origin, method) => {
    const entry = { open: vi.fn(), release: vi.fn() };
    await withPackageCache(origin, { store: storeOf(entry) })(url, { method }).catch(() => {});
    expect([entry.open.mock.calls.length, entry.release.mock.calls.length]).toEqual([0, 1]);
  });

  it('stops waiting for a store that keeps hanging, and recovers unaided', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    try {
      const get = vi.fn(() => new Promise(() => {}));
      const onError = () => JSON.parse('');
      const cached = withPackageCache(() => new Response('ok'), {
        store: { ...createMemoryStore(), get },
        timeoutMs: 5,
        onError,
      });
      for (let count = 0; count < 10; count++) expect(await (await cached(url)).text()).toBe('ok');
      expect(get).toHaveBeenCalledTimes(3);
      vi.advanceTimersByTime(2001);
      await cached(url);
      expect(get).toHaveBeenCalledTimes(4);
    } finally {
      vi.useRealTimers();
    }
  });
});
