import { afterEach, describe, expect, it, vi } from 'vitest';
import { backend, block, graphOf, limit, when } from './support/graphs.ts';
import { inMemory } from './support/in-memory.ts';

const limited = [limit({ limit: 1 }, block({ statusCode: 429 })), backend({})];
const viaProxy = (forwardedFor, more = {}) => ({
  peerAddress: '::ffff:10.0.0.1',
  headers: { 'X-Forwarded-For': forwardedFor, ...more },
});

describe('behind a proxy', () => {
  it('counts clients apart when the proxy is trusted', async () => {
    const edge = inMemory(limited, { trustProxy: ['10.0.0.0/8'] });
    const statuses = [];
    for (const client of ['192.0.2.1', '192.0.2.2', '::ffff:c000:201']) {
      statuses.push((await edge.ask('/', viaProxy(client))).status);
    }
    expect([statuses, edge.warnings]).toEqual([[200, 200, 429], []]);
  });

  it.each([[[]], [['10.9.0.0/16']]])('trusting %j, ignores the header and warns once', async (trustProxy) => {
    const edge = inMemory(limited, { trustProxy });
    await edge.ask('/', viaProxy('192.0.2.1'));
    expect((await edge.ask('/', viaProxy('192.0.2.2'))).status).toBe(429);
    expect(edge.warnings).toMatchObject([
      { code: 'untrusted-proxy', message: expect.stringContaining('from 10.0.0.1,') },
    ]);
  });

  it.each([
    ['198.51.100.9, 192.0.2.1, 10.0.0.2', '192.0.2.1'],
    [['198.51.100.9', '192.0.2.1'], '192.0.2.1'],
    ['junk, 192.0.2.1:5000', '192.0.2.1'],
    ['[2001:db8::1]:443,', '2001:db8::1'],
    ['0:0:0:0:0:FFFF:192.0.2.1', '192.0.2.1'],
    ['::ffff:c000:201, ::ffff:a00:2', '192.0.2.1'],
    ['2001:db8::ffff:c000:201', '2001:db8::ffff:c000:201'],
    ['10.0.0.3, 10.0.0.2', '10.0.0.3'],
    ['192.0.2.1, unknown', undefined],
    ['', '10.0.0.1'],
  ])('reads %j as the client %s', async (forwardedFor, clientIp) => {
    const edge = inMemory([block()], { trustProxy: ['10.0.0.0/8'] });
    await edge.ask('/', viaProxy(forwardedFor));
    expect(edge.records()[0].clientIp).toBe(clientIp);
  });

  it("extends a trusted proxy's headers and believes its scheme", async () => {
    const edge = inMemory([when('scheme', 'equals', 'http', block()), backend({})], {
      trustProxy: ['10.0.0.1'],
    });
    const more = {
      'X-Forwarded-Proto': 'http, HTTPS',
      'X-Forwarded-Host': 'public.test',
      'X-Forwarded-Port': '443',
      Forwarded: 'for=198.51.100.9',
    };
    await edge.ask('/', viaProxy('2001:db8::1', more));
    expect(edge.sentHeaders()).toMatchObject({
      'x-forwarded-for': '2001:db8::1, 10.0.0.1',
      'x-forwarded-proto': 'https',
      'x-forwarded-host': 'public.test',
      'x-forwarded-port': '443',
      forwarded: 'for="[2001:db8::1]";proto=https, for=10.0.0.1;host="app.test";proto=http',
    });
    expect((await edge.ask('/', { ...viaProxy('192.0.2.1', more), peerAddress: '10.0.0.2' })).status).toBe(
      403,
    );
  });
});

it('drops a request whose client left before its address could be read', async () => {
  const edge = inMemory([when('clientIp', 'equals', '192.0.2.1', block()), backend({})]);
  await edge.ask('/', { peerAddress: undefined, gone: true });
  expect([edge.sent, edge.records()]).toMatchObject([[], [{ status: 499, error: 'aborted' }]]);
  expect((await edge.ask('/', { peerAddress: undefined })).status).toBe(200);
});

describe('counters', () => {
  afterEach(() => vi.useRealTimers());

  it('survive a reload', async () => {
    const edge = inMemory(limited);
    await edge.ask('/');
    edge.gateway.load(graphOf(limited));
    expect(await edge.ask('/')).toMatchObject({ status: 429, headers: { 'retry-after': '60' } });
  });

  it.each([
    ['allow', 200],
    ['refuse', 503],
  ])('under %s, an outage gives %i and never 429, and ends by itself', async (onCounterOutage, status) => {
    vi.useFakeTimers();
    const hit = vi
      .fn(async () => ({ exceeded: true }))
      .mockImplementationOnce(() => {
        throw new Error('closed');
      })
      .mockRejectedValueOnce(new Error('refused'))
      .mockReturnValueOnce(new Promise(() => {}));
    const edge = inMemory(limited, { onCounterOutage, platform: { counters: { hit } } });
    expect((await edge.ask('/')).status).toBe(status);
    expect((await edge.ask('/')).status).toBe(status);
    const hung = edge.ask('/');
    await vi.advanceTimersByTimeAsync(2000);
    expect((await hung).status).toBe(status);
    expect((await edge.ask('/')).status).toBe(429);

    expect(edge.records().map((record) => record.error)).toEqual([
      'counters',
      'counters',
      'counters',
      undefined,
    ]);
    expect(edge.warnings).toMatchObject([{ code: 'counters-unavailable' }]);
    expect(vi.getTimerCount()).toBe(0);
  });
});
