import { createHash } from 'node:crypto';
import { createEdgeVerifier } from '@edgeward/edge-auth';
import { SendError } from '@edgeward/gateway';
import { createMemoryStore, packageKey } from '@edgeward/pkg-cache';
import { expect, it, vi } from 'vitest';
import { backend, header, node } from './support/graphs.ts';
import { headersOf, inMemory } from './support/in-memory.ts';

const PACKAGE = Buffer.from('the bytes of a package');
const DIGEST = createHash('sha256').update(PACKAGE).digest('hex');

function registry({ headers }) {
  const sent = headersOf(headers);
  if (sent.authorization === 'revoked') return { status: 401, body: Buffer.from('refused') };
  if (sent['pkg-art-digest'] === DIGEST) {
    return { headers: ['Pkg-Cache', 'HIT', 'Content-Length', '0', 'Set-Cookie', 'a=1', 'Set-Cookie', 'b=2'] };
  }
  return { headers: ['Pkg-Art-Digest', DIGEST, 'Content-Length', `${PACKAGE.length}`], body: PACKAGE };
}

async function site({ warm = false, steps = [backend({})], store = createMemoryStore(), ...setup } = {}) {
  if (warm) await store.put(await packageKey('/p.tgz'), PACKAGE, { digest: DIGEST });
  const bodies = { from: (bytes) => bytes, read: (body) => body, discard: () => {} };
  const platform = { packages: { store: (name) => (name ? undefined : store), bodies } };
  return {
    ...inMemory([node('packageCache', setup.data), ...steps], { answer: registry, platform, ...setup }),
    store,
  };
}

it("serves stored bytes under the origin's headers and the rules' edits, once the origin agrees", async () => {
  const edge = await site({ warm: true, steps: [header('set', 'X-Site', 'a', 'response'), backend({})] });
  expect(await edge.ask('/p.tgz')).toMatchObject({
    text: `${PACKAGE}`,
    headers: { 'content-length': `${PACKAGE.length}`, 'set-cookie': 'a=1\nb=2', 'x-site': 'a' },
  });
  expect(await edge.ask('/p.tgz', { headers: { Range: 'bytes=4-8' } })).toMatchObject({
    status: 206,
    text: 'bytes',
  });
  expect(await edge.ask('/p.tgz', { headers: { Authorization: 'revoked' } })).toMatchObject({
    status: 401,
    text: 'refused',
  });
  expect(edge.records().map((record) => record.packageCache)).toEqual(['hit', 'hit', 'miss']);
});

it("never passes on a client's digest, and bypasses the HTTP cache", async () => {
  const edge = await site({ steps: [node('cache', { mode: 'configure', ttl: 60 }), backend({})] });
  for (const method of ['GET', 'PUT']) {
    expect((await edge.ask('/p.tgz', { method, headers: { 'Pkg-Art-Digest': DIGEST } })).text).toBe(
      `${PACKAGE}`,
    );
  }
  expect(edge.sent.map((sent) => sent.cache)).toEqual([{ mode: 'pass' }, { mode: 'pass' }]);
});

it.each([true, false])('fills the store on a miss: %s', async (fillPackageCache) => {
  const edge = await site({ fillPackageCache });
  await edge.ask('/p.tgz');
  const key = await packageKey('/p.tgz');
  if (fillPackageCache) await vi.waitUntil(() => edge.store.get(key), { timeout: 30_000 });
  await edge.ask('/p.tgz');
  expect(edge.records()[1].packageCache).toBe(fillPackageCache ? 'hit' : 'miss');
});

it("looks up the client's path, and signs the digest with the rewritten one", async () => {
  const steps = [
    node('rewrite', { pattern: '^/', replacement: '/files/' }),
    backend({ edgeAuthMode: 'bound' }),
  ];
  const edge = await site({ warm: true, steps, secrets: { compute_auth_key: 'k' } });
  edge.clock.now = Date.now();
  await edge.ask('/p.tgz');
  const verifier = createEdgeVerifier({ secrets: ['k'], mode: 'bound', toleranceSeconds: 120 });
  const request = { method: 'GET', authority: edge.sent[0].host, target: '/files/p.tgz' };
  const headers = edge.sentHeaders();
  expect(headers['pkg-art-digest']).toBe(DIGEST);
  expect((await verifier.verify({ ...request, headers: { ...headers, 'pkg-art-digest': '0' } })).ok).toBe(
    false,
  );
  expect((await verifier.verify({ ...request, headers })).ok).toBe(true);
});

it('downloads from the origin, with a warning, when the store is down or unknown', async () => {
  const down = await site({
    store: { ...createMemoryStore(), get: () => Promise.reject(new Error('down')) },
  });
  const unknown = await site({ data: { store: 'other' } });
  for (const edge of [down, unknown]) {
    expect((await edge.ask('/p.tgz')).text).toBe(`${PACKAGE}`);
    expect(edge.warnings).toMatchObject([{ message: expect.stringContaining('Package cache') }]);
  }
});

it('serves nothing stored while no origin answers, and follows the error output', async () => {
  const answer = (outgoing) => {
    if (outgoing.backend.name === 'origin') throw new SendError('unreachable');
    return registry(outgoing);
  };
  expect((await (await site({ warm: true, answer })).ask('/p.tgz')).status).toBe(502);
  const paired = await site({ warm: true, answer, steps: [backend({}, backend({ name: 'spare' }))] });
  expect((await paired.ask('/p.tgz')).text).toBe(`${PACKAGE}`);
  expect(paired.records()).toMatchObject([{ packageCache: 'hit', backend: 'spare' }]);
});
