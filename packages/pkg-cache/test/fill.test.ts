import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { createMemoryStore } from '@edgeward/pkg-cache';
import { describe, expect, it, vi } from 'vitest';
import { HOSTS, KEY, startRig } from './edge-rig.ts';
import { sample, sha256, storedDigest } from './support.ts';

const PATIENCE = { timeout: 30_000 };

describe.each(Object.keys(HOSTS))('filling through %s', (host) => {
  async function fillingRig({ store = createMemoryStore(), ...options } = {}) {
    const put = vi.spyOn(store, 'put');
    const rig = await startRig(host, { fill: true, store, ...options });
    const settled = () => Promise.allSettled(put.mock.results.map(({ value }) => value));
    return Object.assign(rig, { put, stored: () => settled().then(() => storedDigest(store, KEY)) });
  }

  it('stores a miss, and then the package that replaces it', async () => {
    const rig = await fillingRig();
    for (const item of [sample(3_000_000, 1), sample(3_000_000, 2)]) {
      rig.item = item;
      expect(await rig.download()).toMatchObject({ hit: false, digest: item.digest });
      expect(await rig.stored()).toBe(item.digest);
      expect(await rig.download()).toMatchObject({ hit: true, digest: item.digest });
    }
    expect(rig.errors).toEqual([]);
  });

  it.each([
    ['pkg-art-digest', (base64) => `sha256-${base64}`],
    ['repr-digest', (base64) => `sha-512=:AAAA:, sha-256=:${base64}:`],
  ])('stores a chunked answer that names its digest in %s', async (name, format) => {
    const rig = await fillingRig();
    rig.answer = (_request, response) => {
      response
        .setHeader(name, format(Buffer.from(rig.item.digest, 'hex').toString('base64')))
        .write(rig.item.bytes);
      response.end();
    };
    await rig.download();
    expect(await rig.stored()).toBe(rig.item.digest);
  });

  it('writes once for concurrent misses, however late their answers come', async () => {
    const rig = await fillingRig();
    const answer = rig.answer;
    const waiting = [];
    rig.answer = (...exchange) => waiting.push(() => answer(...exchange));
    const downloads = Array.from({ length: 12 }, () => rig.download());
    await vi.waitFor(() => expect(waiting).toHaveLength(12), PATIENCE);
    for (const release of waiting.splice(0, 8)) release();
    await vi.waitFor(async () => expect(await rig.stored()).toBe(rig.item.digest), PATIENCE);
    for (const release of waiting) release();
    for (const got of await Promise.all(downloads)) expect(got.digest).toBe(rig.item.digest);
    expect(rig.put).toHaveBeenCalledTimes(1);
  });

  it('stores nothing of a range, a HEAD, a refusal or an answer without a digest', async () => {
    const rig = await fillingRig();
    expect(await rig.download({ range: 'bytes=0-9' })).toMatchObject({ status: 206 });
    await rig.download({}, { method: 'HEAD' });
    rig.answer = (_request, response) =>
      response.writeHead(403, { 'pkg-art-digest': sha256('no') }).end('no');
    await rig.download();
    rig.answer = (_request, response) => response.end(rig.item.bytes);
    await rig.download();
    expect(rig.put).not.toHaveBeenCalled();
  });

  it('does not store bytes that differ from the digest that the origin names', async () => {
    const rig = await fillingRig({ item: { ...sample(5000, 1), digest: sample(5000, 2).digest } });
    await rig.download();
    expect(await rig.stored()).toBeUndefined();
    await vi.waitFor(() => expect(rig.errors).toEqual(['digest-mismatch']), PATIENCE);
  });

  it.each(['origin', 'client'])(
    'stores nothing when the %s hangs up, and fills on the next miss',
    async (side) => {
      const rig = await fillingRig();
      const answer = rig.answer;
      let sending = null;
      rig.answer = (_request, response) => {
        sending = response.writeHead(200, {
          'pkg-art-digest': rig.item.digest,
          'content-length': rig.item.size,
        });
        response.write(rig.item.bytes.subarray(0, 1000));
      };
      const reader = (await rig.fetch()).body.getReader();
      await reader.read();
      if (side === 'client') await Promise.all([once(sending, 'close'), reader.cancel()]);
      else {
        sending.destroy();
        await expect(reader.read()).rejects.toThrow();
      }
      expect(await rig.stored()).toBeUndefined();
      rig.answer = answer;
      await rig.download();
      expect(await rig.stored()).toBe(rig.item.digest);
      expect(rig.errors).toEqual([]);
    },
  );

  it.each([true, false])(
    'reports and still serves an oversize package (length declared: %s)',
    async (declared) => {
      const rig = await fillingRig({ store: createMemoryStore({ maxBytes: 100_000 }) });
      rig.answer = (_request, response) => {
        if (declared) response.setHeader('content-length', rig.item.size);
        response.setHeader('pkg-art-digest', rig.item.digest).write(rig.item.bytes);
        response.end();
      };
      expect(await rig.download()).toMatchObject({ status: 200, digest: rig.item.digest });
      expect(await rig.stored()).toBeUndefined();
      await vi.waitFor(() => expect(rig.errors).toEqual(['too-large']), PATIENCE);
    },
  );

  it.each([
    ['fails', () => Promise.reject(new Error('disk full')), 'store-unavailable'],
    ['hangs', () => new Promise(() => {}), 'store-timeout'],
  ])('completes the download when the write %s', async (_case, put, code) => {
    const rig = await fillingRig({
      store: { ...createMemoryStore(), put },
      item: sample(4_000_000),
      timeoutMs: 20,
    });
    expect(await rig.download()).toMatchObject({ status: 200, digest: rig.item.digest });
    expect(rig.errors).toEqual([code]);
  });

  it('writes over an entry that has the right digest but cannot be read', async () => {
    const item = sample(1000);
    const get = async () => ({ ...item, open: async () => undefined });
    const rig = await fillingRig({ item, store: { ...createMemoryStore(), get } });
    await rig.download();
    expect(rig.put).toHaveBeenCalledTimes(1);
  });

  describe('with Content-Encoding: gzip on a .tgz', () => {
    const bytes = gzipSync(sample(200_000).bytes);
    const item = { bytes, digest: sha256(bytes), size: bytes.length };

    it("gives the digest's bytes or an error when cold, and the bytes when warm, if the label is false", async () => {
      const rig = await fillingRig({ item });
      const answer = rig.answer;
      rig.answer = (request, response) => answer(request, response.setHeader('content-encoding', 'gzip'));
      // Node's fetch has unzipped the package before the wrapper sees it; a relay still has the bytes.
      const intact = host !== 'the fetch wrapper';
      const cold = await rig.download().catch(() => undefined);
      expect(cold?.digest).toBe(intact ? item.digest : undefined);
      expect(await rig.stored()).toBe(intact ? item.digest : undefined);
      await rig.warm();
      const warm = await rig.download();
      expect(warm).toMatchObject({ hit: true, digest: item.digest });
      expect(warm.headers).not.toHaveProperty('content-encoding');
    });

    it.each([
      ['bytes=0-', 0, item.size],
      ['bytes=70000-', 70_000, item.size],
      ['bytes=5-9', 5, 10],
    ])('gives the right part or an error for a cold %s, if the label is false', async (range, start, end) => {
      const rig = await fillingRig({ item });
      const answer = rig.answer;
      rig.answer = (request, response) => answer(request, response.setHeader('content-encoding', 'gzip'));
      if (host === 'the fetch wrapper') return expect(rig.download({ range })).rejects.toThrow();
      expect(await rig.download({ range })).toMatchObject({
        status: 206,
        digest: sha256(bytes.subarray(start, end)),
        headers: { 'content-range': `bytes ${start}-${end - 1}/${item.size}` },
      });
      rig.item = { ...item, bytes: Buffer.concat([bytes.subarray(0, -1), Buffer.of(1)]) };
      await expect(rig.download({ range })).rejects.toThrow();
    });

    it('gives a part of the package itself if a front server really compresses ranges', async () => {
      const rig = await fillingRig({ item });
      const answer = rig.answer;
      rig.answer = (request, response) => {
        if (!request.headers.range) return answer(request, response);
        const headers = { 'content-encoding': 'gzip', 'content-range': 'bytes 5-9/200200' };
        response.writeHead(206, { ...headers, 'pkg-art-digest': item.digest });
        response.end(gzipSync(bytes).subarray(5, 10));
      };
      const expected = { status: 206, digest: sha256(bytes.subarray(5, 10)) };
      expect(await rig.download({ range: 'bytes=5-9' })).toMatchObject(expected);
    });

    it('serves and stores the package itself if a front server really compresses it', async () => {
      const rig = await fillingRig({ item });
      rig.answer = ({ headers }, response) => {
        response.setHeader('pkg-art-digest', item.digest);
        if (headers['accept-encoding'].includes('gzip'))
          response.setHeader('content-encoding', 'gzip').end(gzipSync(bytes));
        else response.end(bytes);
      };
      expect(await rig.download()).toMatchObject({ digest: item.digest });
      expect(await rig.stored()).toBe(item.digest);
    });

    it('ends in an error if the labelled bytes are not the package', async () => {
      const rig = await fillingRig({ item });
      const headers = { 'pkg-art-digest': item.digest, 'content-encoding': 'gzip' };
      rig.answer = (_request, response) => response.writeHead(200, headers).end(gzipSync('something else'));
      await expect(rig.download()).rejects.toThrow();
      expect(await rig.stored()).toBeUndefined();
    });

    it('leaves compressed answers that name no digest alone', async () => {
      const rig = await fillingRig();
      rig.answer = (_request, response) => response.setHeader('content-encoding', 'gzip').end(gzipSync('{}'));
      expect(await rig.download()).toMatchObject({
        digest: sha256('{}'),
        headers: { 'content-encoding': 'gzip' },
      });
      expect(rig.seen).toHaveLength(1);
    });
  });
});
