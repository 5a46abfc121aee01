import { describe, expect, it, vi } from 'vitest';
import { backend, block, graphOf, header, limit, named, node, when } from './support/graphs.ts';
import { inMemory } from './support/in-memory.ts';

const logging = (data) => named('audit', node('logging', { endpoint: 'audit', sampleRate: 100, ...data }));

describe('the request log', () => {
  it('has one line, with the request as the rules saw it and the deciding node', async () => {
    const edge = inMemory(
      [named('geo', when('country', 'equals', 'DE', named('deny', block()))), backend({})],
      {
        platform: { facts: { missing: () => undefined, get: () => 'DE' } },
      },
    );
    await edge.ask('/a?b=c', { headers: { 'User-Agent': 'agent "1"', Accept: '*/*' } });
    await edge.ask('/_health');
    expect(edge.records()).toEqual([
      {
        type: 'request',
        time: '2027-01-15T08:00:00.000Z',
        clientIp: '192.0.2.1',
        method: 'GET',
        scheme: 'http',
        host: 'app.test',
        url: '/a?b=c',
        headers: { 'user-agent': 'agent "1"' },
        facts: { country: 'DE' },
        outcome: 'block',
        status: 403,
        nodeId: 'deny',
        ruleId: 'geo',
        durationMs: 0,
      },
    ]);
  });

  it('escapes what a terminal or a line splitter would act on', async () => {
    const edge = inMemory([block()]);
    const agent = 'a\x1b\x7f\x85\x9b\u2028b';
    await edge.ask('/', { headers: { 'User-Agent': agent } });
    expect(edge.lines[0]).toMatch(/^[ -~]+$/);
    expect(edge.records()[0].headers['user-agent']).toBe(agent);
  });

  it.each([
    ['/?access_token=S&page=2', '/?access_token=REDACTED&page=2'],
    ['/?apiKey=S&X-Amz-Signature=S&code=S', '/?apiKey=REDACTED&X-Amz-Signature=REDACTED&code=REDACTED'],
    ['/?user%5Bpassword%5D=S;S?S&a=1', '/?user%5Bpassword%5D=REDACTED&a=1'],
    ['/?%74oken=S', '/?%74oken=REDACTED'],
    ['/cart;jsessionid=S', '/cart;jsessionid=REDACTED'],
    ['/cart;jsessionid=S/pay?step=2', '/cart;jsessionid=REDACTED/pay?step=2'],
    ['/?t=eyJhbGciOiJIUzI1NiJ9.S.S', '/?t=REDACTED'],
    ['/?next=/reset?token=S', '/?next=/reset?token=REDACTED'],
    ['/?next=%2Freset%3Ftoken%3DS', '/?next=REDACTED'],
    ['/?db=postgres://me:S@db/x', '/?db=REDACTED'],
    ['/?keyword=a&author=b&design=c&token=&q=1%3D1', '/?keyword=a&author=b&design=c&token=&q=1%3D1'],
  ])('logs %s as %s', async (url, logged) => {
    const edge = inMemory([block()]);
    await edge.ask(url);
    expect(edge.records()[0].url).toBe(logged);
  });

  it('holds no credential on any kind of line', async () => {
    const edge = inMemory(
      [
        logging({ includeHeaders: true }),
        when('header:x-preview', 'notExists', undefined, block()),
        when('cookie:id', 'notExists', undefined, block()),
        limit({ limit: 9, keyBy: 'header', headerName: 'X-Customer' }, block()),
        header('set', 'X-Upstream', 'hush'),
        backend({ edgeAuthSecret: 'hush' }),
      ],
      {},
    );
    edge.gateway.loadShadow(graphOf([node('redirect', { url: '/login' })]));
    const credentials = [
      'Authorization',
      'Proxy-Authorization',
      'X-API-Key',
      'X-Auth-Token',
      'Fastly-Key',
      'Edge-Auth',
    ];
    await edge.ask('/?token=hush', {
      headers: {
        ...Object.fromEntries([...credentials, 'X-Preview', 'X-Customer'].map((name) => [name, 'hush'])),
        'Sec-WebSocket-Protocol': 'chat, hush',
        Cookie: ['id=hush; hush', 'hush=='],
        Referer: 'https://me:hush@app.test/?key=hush#id_token=hush',
        'X-Original-URL': '/a?secret=hush',
        'X-Request-Id': '42',
      },
    });
    await edge.ask('http://me:hush@app.test/');
    await edge.ask('ftp://me:hush@app.test/');
    expect(edge.lines.join()).not.toContain('hush');
    const [shadow, request, log] = edge.records();
    expect([shadow.type, request.type, log.type]).toEqual(['shadow', 'request', 'log']);
    expect(request.headers).toMatchObject({
      'x-preview': 'REDACTED',
      cookie: 'id=REDACTED; REDACTED; REDACTED',
    });
    expect([request.headers['x-request-id'], log.headers['x-request-id']]).toEqual([undefined, '42']);
  });

  it('shows the headers it is told to', async () => {
    const edge = inMemory([when('header:x-env', 'equals', 'staging', block())], {
      logHeaders: ['X-Env', 'X-Id'],
    });
    await edge.ask('/', { headers: { 'X-Env': 'staging', 'X-Id': '7' } });
    expect(edge.records()[0].headers).toEqual({ 'x-env': 'staging', 'x-id': '7' });
  });

  it('costs no look at the clock when it is off', async () => {
    const now = vi.fn();
    await inMemory([backend({})], { log: undefined, platform: { now } }).ask('/');
    expect(now).not.toHaveBeenCalled();
  });
});

describe('logging nodes', () => {
  it('write to their endpoint, or else to the event log', async () => {
    const [audit, events] = [[], []];
    const edge = inMemory(
      [logging(), { ...node('action', { action: 'log', message: 'seen' }), onward: 'next' }, block()],
      {
        log: undefined,
        eventLog: (line) => events.push(JSON.parse(line)),
        platform: {
          logSink: (name) => (name === 'audit' ? (line) => audit.push(JSON.parse(line)) : undefined),
        },
      },
    );
    await edge.ask('/');
    expect(audit).toMatchObject([{ type: 'log', loggedBy: 'audit', endpoint: 'audit', status: 403 }]);
    expect(events).toMatchObject([{ type: 'log', message: 'seen', outcome: 'block' }]);
  });

  it.each([0, 25, 100])('keep %i in a hundred', async (sampleRate) => {
    let draws = 0;
    const edge = inMemory([logging({ sampleRate }), block()], {
      platform: { random: () => (draws++ + 0.5) / 100 },
    });
    for (let count = 0; count < 100; count++) await edge.ask('/');
    expect(edge.records().filter((record) => record.type === 'log')).toHaveLength(sampleRate);
  });
});

describe('the observer', () => {
  it('hears of each request, even when it and the log both throw', async () => {
    const fail = () => {
      throw new Error('disk full');
    };
    const request = vi.fn(fail);
    const edge = inMemory([named('out', backend({}))], {
      log: fail,
      observer: { request },
      answer: () => {
        edge.clock.now += 12;
        return { status: 404 };
      },
    });
    expect((await edge.ask('/')).status).toBe(404);
    expect(request.mock.calls).toEqual([
      [{ outcome: 'forward', status: 404, nodeId: 'out', backend: 'origin', durationMs: 12 }],
    ]);
    expect(edge.warnings).toMatchObject([{ code: 'report-failed' }]);
  });
});
