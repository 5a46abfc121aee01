import { createHash, randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import { edgeAuth } from '@edgeward/edge-auth/node';
import { encodeKvMetadata, KV_MAX_ENTRY_BYTES } from '@edgeward/pkg-cache';
import { sendPackage } from '@edgeward/pkg-cache/node';
import { expect, it } from 'vitest';
import { backend, graphOf, header, node } from '../../../gateway/test/support/graphs.ts';
import { listenForTest } from '../support/origin.ts';
import { SECRETS } from './isolation.ts';

const sha256 = (data) => createHash('sha256').update(data).digest('hex');
const tarball = randomBytes(300_000);
const metadata = encodeKvMetadata({ digest: sha256(tarball), size: tarball.length });

export const PACKAGES = {
  [sha256('/@s/p/-/p-1.0.0.tgz')]: { value: tarball, metadata },
  [sha256('/republished.tgz')]: { value: tarball, metadata },
  [sha256('/no-metadata.tgz')]: tarball,
};

export function packageTests(probe) {
  /** A registry that trusts only the edge, wants a token, and holds `bytes` at every path. */
  async function registry(bytes, store?) {
    const guard = edgeAuth({ secrets: [SECRETS.compute_auth_key], mode: 'bound', toleranceSeconds: 120 });
    const source = { digest: sha256(bytes), size: bytes.length, body: () => bytes };
    const hits: boolean[] = [];
    const port = await listenForTest(
      createServer((request, response) =>
        guard(request, response, async () => {
          if (request.headers.authorization !== 'Bearer good') return void response.writeHead(401).end();
          hits.push(request.headers['pkg-art-digest'] === source.digest);
          await sendPackage(request, response, source);
        }),
      ),
    );
    await probe.service.setRules(
      graphOf([
        header('set', 'X-Edited', '1', 'response'),
        node('packageCache', store && { store }),
        backend({ port, edgeAuthMode: 'bound' }),
      ]),
    );
    const download = (path, { method = 'GET', headers = {} } = {}) =>
      probe.ask(path, { method, headers: { authorization: 'Bearer good', ...headers } });
    return { hits, download };
  }

  it.each(['/@s/p/-/p-1.0.0.tgz', '/no-metadata.tgz'])(
    "serves %s from KV after the origin's HIT, with its exact length",
    async (path) => {
      const { hits, download } = await registry(tarball);
      const whole = await download(path);
      expect(whole.bytes.equals(tarball)).toBe(true);
      expect(whole.headers).toMatchObject({ 'content-length': '300000', 'x-edited': '1' });
      const head = await download(path, { method: 'HEAD' });
      expect(head).toMatchObject({ status: 200, text: '', headers: { 'content-length': '300000' } });
      const part = await download(path, { headers: { range: 'bytes=10000-200000' } });
      expect([part.status, part.bytes.equals(tarball.subarray(10_000, 200_001))]).toEqual([206, true]);
      expect(hits).toEqual([true, true, true]);
    },
  );

  it('gives a stored package to nobody whom the origin refuses', async () => {
    const { download } = await registry(tarball);
    const reply = await download('/@s/p/-/p-1.0.0.tgz', { headers: { authorization: 'Bearer bad' } });
    expect(reply).toMatchObject({ status: 401, text: '' });
  });

  it.each(['/new.tgz', '/republished.tgz'])('stores %s as it is downloaded', async (path) => {
    const fresh = randomBytes(200_000);
    const { hits, download } = await registry(fresh);
    expect((await download(path)).bytes.equals(fresh)).toBe(true);
    expect(hits).toEqual([false]);
    const nextIsHit = async () => (await download(path)).bytes.equals(fresh) && hits.at(-1);
    await expect.poll(nextIsHit, { timeout: 30_000 }).toBe(true);
  });

  it('serves a package too large for KV, and does not store it', async () => {
    const large = Buffer.alloc(KV_MAX_ENTRY_BYTES + 1, 1);
    const { hits, download } = await registry(large);
    for (const _ of [1, 2]) expect((await download('/large.tgz')).bytes.equals(large)).toBe(true);
    expect(hits).toEqual([false, false]);
  });

  it('lets the origin send the package when the KV Store is not linked, and says so', async () => {
    const { download } = await registry(tarball, 'unlinked');
    expect((await download('/@s/p/-/p-1.0.0.tgz')).bytes.equals(tarball)).toBe(true);
    await expect.poll(() => probe.service.output(), { timeout: 30_000 }).toContain('as "unlinked"');
  });
}
