import { afterEach, describe, expect, it, vi } from 'vitest';
import { createEdgeSigner, signEdgeAuth } from '../src/index.ts';
import { ORIGIN_KINDS, send, startOrigin } from './support/origins.ts';
import { SECRET, signed, withHeaders } from './support/requests.ts';

const plain = async (secret = SECRET, now = Date.now()) => ({
  headers: { 'edge-auth': await signEdgeAuth({ secret, pop: 'LHR', now }) },
});
const bound = (request) => signed(request, Date.now());

afterEach(() => vi.restoreAllMocks());

describe.each(ORIGIN_KINDS)('%s', (kind) => {
  // A wide tolerance, so that a stalled machine cannot expire a request.
  const start = (options) => startOrigin(kind, { secrets: [SECRET], toleranceSeconds: 300, ...options });
  // @hono/node-server answers these with 400 itself, before any middleware runs.
  const unparsed = (target) => /Hono|fetch/.test(kind) && /\\|%2e%2e/.test(target);

  it('admits the edge, and tells the handler', async () => {
    const origin = await start();
    expect((await send(origin.port, await plain())).status).toBe(200);
    expect(origin.handled).toMatchObject([{ auth: { ok: true, pop: 'LHR' } }]);
    expect(origin.refusals).toEqual([]);
  });

  it('gives every stranger the same plain 403, and the hook the reason', async () => {
    const origin = await start();
    const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now())();
    const requests = [
      {},
      { headers: { 'edge-auth': 'nonsense' } },
      await plain('other'),
      await plain(SECRET, now - 301_000),
      await plain(SECRET, now + 301_000),
    ];
    for (const request of requests) {
      expect(await send(origin.port, { ...request, target: '/a?token=private' })).toMatchObject({
        status: 403,
        headers: { 'content-type': 'text/plain; charset=utf-8', 'cache-control': 'no-store' },
        body: 'Forbidden',
      });
    }
    const where = { method: 'GET', path: '/a' };
    expect(origin.refusals).toEqual([
      { ...where, reason: 'missing' },
      { ...where, reason: 'malformed' },
      { ...where, reason: 'badSignature' },
      { ...where, reason: 'expired', skewSeconds: 301 },
      { ...where, reason: 'future', skewSeconds: -301 },
    ]);
    expect(origin.handled).toEqual([]);
  });

  it('in bound mode refuses a plain, altered or replayed request', async () => {
    const origin = await start({ mode: 'bound' });
    const request = await bound();
    const statuses = [];
    const tries = [
      await plain(),
      { ...request, target: '/admin' },
      withHeaders(request, { host: 'other.test' }),
      request,
      request,
    ];
    for (const each of tries) statuses.push((await send(origin.port, each)).status);
    expect(statuses).toEqual([403, 403, 403, 200, 403]);
    expect(origin.refusals.map(({ reason }) => reason)).toEqual([
      'missing',
      'badSignature',
      'badSignature',
      'replayed',
    ]);
    expect(origin.handled).toMatchObject([{ auth: { clientIp: '192.0.2.7' } }]);
  });

  it('verifies targets however they are spelt', async () => {
    const origin = await start({ mode: 'bound' });
    const targets = [
      '//images/a.png',
      '/@s%2fp',
      '/@s%2Fp',
      '/@s/p/-/p-1.0.0.tgz',
      '/x?k[]=a%20b',
      '/x?',
      '/{a}b^|?q=it\'s%27"',
      '/a\\b',
    ];
    for (const target of targets) {
      const { status } = await send(origin.port, await bound({ target }));
      expect([target, status]).toEqual([target, unparsed(target) ? 400 : 200]);
    }
  });

  it('leaves the body to the handler, byte for byte', async () => {
    const origin = await start({ mode: 'bound' });
    const body = '{"n": 9007199254740993}';
    const request = await bound({ method: 'POST', headers: { 'content-type': 'application/json' } });
    expect(JSON.parse((await send(origin.port, { ...request, body })).body).body).toBe(body);
  });

  it('exempts the listed paths and nothing near them', async () => {
    const origin = await start({ exempt: ['/healthz', '/status/*'] });
    for (const target of ['/healthz', '/healthz?deep=1', '/status/db', '/status/db/v1.json']) {
      expect([target, (await send(origin.port, { target })).status]).toEqual([target, 200]);
    }
    const near = ['/healthz2', '/healthz/../admin', '/admin?/healthz', '//healthz', '/status', '/statusx/db'];
    const escaping = ['../admin', '%2e%2e/admin', '..%2fadmin', '..;/admin', 'a\\..\\..\\admin'];
    for (const target of [...near, ...escaping.map((rest) => `/status/${rest}`)]) {
      const { status } = await send(origin.port, { target });
      expect([target, status]).toEqual([target, unparsed(target) ? 400 : 403]);
    }
    expect(origin.handled.map(({ auth }) => auth)).toEqual(Array(4).fill(undefined));
  });

  it('in report-only mode admits and reports', async () => {
    const origin = await start({ reportOnly: true });
    expect((await send(origin.port)).status).toBe(200);
    expect(origin.refusals).toMatchObject([{ reason: 'missing' }]);
    expect(origin.handled).toMatchObject([{ auth: { ok: false, reason: 'missing' } }]);
  });

  it('in report-only mode with no hook, warns', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    await send((await start({ reportOnly: true, onRefused: undefined })).port);
    expect(warn).toHaveBeenCalledWith(
      'edge-auth: would refuse {"reason":"missing","method":"GET","path":"/"}',
    );
  });

  it('still refuses when the hook throws, rejects or hangs', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    const hooks = [() => JSON.parse('{'), () => Promise.reject(new Error('no')), () => new Promise(() => {})];
    for (const onRefused of hooks) expect((await send((await start({ onRefused })).port)).status).toBe(403);
    expect(logged).toHaveBeenCalledTimes(2);
  });

  it('answers 503 while the replay store is down', async () => {
    const cause = new Error('down');
    const claim = vi.fn().mockRejectedValueOnce(cause).mockResolvedValue(true);
    const origin = await start({ mode: 'bound', replayStore: { claim } });
    expect(await send(origin.port, await bound())).toMatchObject({
      status: 503,
      body: 'Service Unavailable',
    });
    expect(origin.refusals).toMatchObject([{ reason: 'replayStoreFailed', cause }]);
    expect((await send(origin.port, await bound())).status).toBe(200);
  });

  it.each(['plain', 'bound'])('rotates a secret in %s mode with no failure', async (mode) => {
    const from = (secret) => signed({}, Date.now(), createEdgeSigner({ secret, pop: 'LHR' }));
    const during = await start({ mode, secrets: ['new', 'old'] });
    const edges = ['old', 'old', 'new', 'old', 'new', 'new'];
    const answers = await Promise.all(edges.map(async (secret) => send(during.port, await from(secret))));
    expect(answers.map(({ body }) => JSON.parse(body).auth.secretIndex)).toEqual([1, 1, 0, 1, 0, 0]);
    const after = await start({ mode, secrets: ['new'] });
    expect((await send(after.port, await from('old'))).status).toBe(403);
    expect((await send(after.port, await from('new'))).status).toBe(200);
  });

  it.each([
    [{ secrets: undefined }, 'secrets is missing or empty'],
    [{ secrets: ['\n'], reportOnly: true }, 'secrets[0] is missing or empty'],
    [{ reportOnly: 'false' }, 'reportOnly must be true or false'],
    [{ exempt: '/healthz' }, 'exempt must be a list'],
    [{ exempt: ['healthz'] }, 'exempt[0] must be a path'],
    [{ exempt: ['/a', '/b*'] }, 'exempt[1] must be a path'],
    [{ onRefused: 'log' }, 'onRefused must be a function'],
    [{ tolerance: 5 }, 'there is no option "tolerance"'],
  ])('does not start with %j', async (options, message) => {
    await expect(start(options)).rejects.toThrow(message);
  });
});
