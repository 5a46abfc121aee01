import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { replay } from '@edgeward/interpreter/replay';
import { build } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { workload } from '../../../../bench/workload.mjs';
import { chain, har, jsonLine, limit, line, log, START, under, when } from './support.ts';

const missing = ({ missingFields }) =>
  Object.fromEntries(missingFields.map(({ field, requests }) => [field, requests]));

describe('the report', () => {
  const graph = chain([under('admin', '/admin'), under('old', '/old', 'moved'), under('unused', '/never')]);

  test('counts outcomes, hits and edges, with samples and the first bad line', async () => {
    const text = `${log('/', '/admin/a', '/%61dmin')}\nnoise\x1b[2J\nmore noise\n${log({ url: '/old?a=1', second: 9 })}`;
    const report = await replay(graph, text, { samples: 1 });
    expect(report).toMatchObject({
      requests: 4,
      outcomes: { forward: 1, allow: 0, block: 2, redirect: 1, challenge: 0, noMatch: 0 },
      skipped: 2,
      firstSkipped: { line: 5, reason: 'unknown-format', text: 'noise\\x1b[2J' },
      formats: { combined: 4 },
      period: { from: '2026-10-10T12:00:00.000Z', to: '2026-10-10T12:00:09.000Z' },
      rules: [
        {
          nodeId: 'admin',
          reached: 4,
          hits: 2,
          samples: [{ line: 2, url: '/admin/a', decision: 'block 403' }],
        },
        { nodeId: 'old', reached: 2, hits: 1, samples: [{ line: 7, decision: 'redirect 302: /new?a=1' }] },
        { nodeId: 'unused', reached: 1, hits: 0, samples: [] },
      ],
      neverHit: ['unused'],
      missingFields: [],
      notices: [],
    });
    expect(report.endings.find(({ nodeId }) => nodeId === 'origin').samples).toMatchObject([{ url: '/' }]);
    expect(
      report.edges.filter(({ count }) => count > 0).map((edge) => Object.values(edge).join(' ')),
    ).toEqual([
      'start request 4',
      'admin true 2',
      'admin false 2',
      'old true 1',
      'old false 1',
      'unused false 1',
    ]);
  });

  test('gives the known answers for 100 rules, and every request that enters a rule leaves it', async () => {
    const { graph, requests } = workload(100);
    const report = await replay(graph, requests.map(({ request }) => jsonLine(request)).join(''));
    expect(report.outcomes).toMatchObject({ block: 200, forward: 1_800 });
    let left = 2_000;
    for (const { reached, hits, outcomes } of report.rules) {
      expect([reached, outcomes.block ?? 0]).toEqual([left, hits]);
      left -= hits;
    }
    expect(left).toBe(1_800);
  });

  test('an empty log is no error; bad rules and unopenable logs are', async () => {
    expect(await replay(graph, '')).toMatchObject({
      requests: 0,
      skipped: 0,
      neverHit: ['admin', 'old', 'unused'],
    });
    await expect(replay({ nodes: [], edges: [] }, '')).rejects.toMatchObject({ name: 'GraphError' });
    await expect(replay(graph, [{ name: 'a.bz2', source: 'BZh9' }])).rejects.toThrow(
      'a.bz2: The log is compressed with bzip2',
    );
  });

  test('reports progress through a stream, and an abort cancels it', async () => {
    const piece = new TextEncoder().encode(line());
    const controller = new AbortController();
    let cancelled = false;
    const stream = new ReadableStream({
      pull: (queue) => queue.enqueue(piece),
      cancel() {
        cancelled = true;
      },
    });
    let last = {};
    const onProgress = (progress) => {
      last = progress;
      if (progress.lines === 100) controller.abort();
    };
    await expect(replay(graph, stream, { onProgress, signal: controller.signal })).rejects.toMatchObject({
      name: 'AbortError',
    });
    expect([last, cancelled]).toEqual([{ lines: 100, bytes: 100 * piece.length }, true]);
  });
});

describe('rate limits', () => {
  const graph = chain([limit('twice')]);
  const at = (...seconds) => log(...seconds.map((second) => ({ second })));
  const blockedLines = async (source, options) =>
    (await replay(graph, source, { samples: 99, ...options })).rules[0].samples.map((sample) => sample.line);

  test("run on the log's clock, for each client", async () => {
    expect(await blockedLines(at(0, 1, 2, 200, 201, 400) + log({ ip: '192.0.2.2', second: 201 }))).toEqual([
      3,
    ]);
  });

  test('follow the times of arrival, not the order of the lines', async () => {
    expect(await blockedLines(at(2, 200, 0, 201, 1))).toEqual([1]);
  });

  test('block the same requests however the lines are shuffled', async () => {
    const seconds = fc.uniqueArray(fc.nat(400), { maxLength: 40 });
    const blockedTimes = async (order) =>
      (await replay(graph, at(...order), { samples: 99 })).rules[0].samples.map(({ time }) => time);
    const property = fc.asyncProperty(seconds, async (order) => {
      expect(await blockedTimes(order)).toEqual(await blockedTimes(order.toSorted((a, b) => a - b)));
    });
    await fc.assert(property, { seed: 8, numRuns: 50 });
  });

  test('run on from one log into the next, and begin afresh in an older one', async () => {
    const day = at(...Array.from({ length: 10_100 }, (_, index) => 1_000 + index * 100));
    const last = 1_000 + 10_099 * 100;
    const logs = (...sources) => sources.map((source, index) => ({ name: `log${index}`, source }));
    const onwards = await replay(graph, logs(day, at(last + 1, last + 2)));
    expect([onwards.rules[0].samples, onwards.notices]).toMatchObject([[{ log: 'log1', line: 2 }], []]);
    for (const source of [
      logs(day, at(0, 100, 200, 300)),
      day + at(...Array.from({ length: 100 }, (_, index) => index * 40 - 9_000)),
    ]) {
      const backwards = await replay(graph, source);
      expect([backwards.outcomes.block, backwards.notices]).toEqual([
        0,
        [expect.stringContaining('back in time once')],
      ]);
    }
  });

  test('do not see a burst in requests that come too late to be sorted', async () => {
    const day = at(...Array.from({ length: 10_100 }, (_, index) => index * 200));
    const { outcomes, notices } = await replay(graph, day + day);
    expect([outcomes.block, notices]).toEqual([
      0,
      [expect.stringContaining('out of order to be sorted: 99.')],
    ]);
  });

  test('take the client from behind trusted proxies only', async () => {
    const lines = log(
      ...[1, 2, 3].map((client) => ({ ip: '10.0.0.1', more: ` "203.0.113.9, 192.0.2.${client}, 10.0.0.2"` })),
    );
    expect(await blockedLines(lines)).toEqual([3]);
    expect(await blockedLines(lines, { trustProxy: ['10.0.0.0/8'] })).toEqual([]);
    await expect(blockedLines(lines, { trustProxy: ['10.1'] })).rejects.toThrow('"10.1" is not an address');
  });

  test('are not applied where the log lacks their key', async () => {
    const byKey = chain([limit('keyed', { keyBy: 'header', headerName: 'X-Key' })]);
    const keyed = (value) => jsonLine({ headers: { 'x-key': value } }).repeat(3);
    expect((await replay(byKey, keyed('abc'))).outcomes.block).toBe(1);
    for (const source of [at(0, 0, 0), keyed('REDACTED')]) {
      const report = await replay(byKey, source);
      expect([report.outcomes.block, missing(report)]).toEqual([0, { 'header:x-key': 3 }]);
      expect(report.notices).toEqual([expect.stringContaining('"keyed" let 3 of the requests by uncounted')]);
    }
  });

  test('count a HAR file as one client', async () => {
    expect(await blockedLines(har({}, {}, {}))).toEqual([3]);
  });
});

describe('fields that a log lacks', () => {
  const fields = [
    'userAgent',
    'host',
    'scheme',
    'clientIp',
    'header:X-Team',
    'cookie:plan',
    'queryParam:token',
    'body',
    'country',
  ];
  const graph = chain(fields.map((field, index) => when(`n${index}`, field, 'equals', '192.0.2.99')));
  const names = async (source, options) =>
    Object.keys(missing(await replay(graph, source, options))).join(' ');

  test('depend on its format', async () => {
    expect(await names(line({ method: 'POST' }))).toBe('host scheme header:x-team cookie:plan body country');
    expect(await names(line().replace(/ "-".*/, ''), { host: 'app.test', scheme: 'https' })).toBe(
      'userAgent header:x-team cookie:plan country',
    );
    expect(await names(har({ method: 'POST' }))).toBe('clientIp cookie:plan country');
  });

  test("in the gateway's log are those redacted or never recorded", async () => {
    const known = { host: 'app.test', scheme: 'http', facts: { country: 'DE' } };
    expect(await names(jsonLine(known))).toBe('header:x-team cookie:plan');
    const full = { ...known, url: '/?token=REDACTED', headers: { 'x-team': 'a', cookie: 'plan=REDACTED' } };
    expect(missing(await replay(graph, jsonLine(known) + jsonLine(full)))).toEqual({
      'cookie:plan': 1,
      'queryParam:token': 1,
    });
  });

  test('can be given, or worked out from the address', async () => {
    const rules = chain([
      when('site', 'host', 'notEquals', 'app.test'),
      when('place', 'country', 'equals', 'DE', 'puzzle'),
    ]);
    const facts = {
      basis: () => 'clientIp',
      get: (_name, { clientIp }) => (clientIp === '192.0.2.7' ? 'DE' : 'FR'),
    };
    const report = await replay(rules, log({}, { ip: '192.0.2.7' }, { ip: 'crawler.test' }), {
      host: 'app.test',
      facts,
    });
    expect(report.outcomes).toMatchObject({ forward: 2, challenge: 1 });
    expect(report.missingFields).toEqual([{ field: 'country', requests: 1, nodeIds: ['place'] }]);
  });
});

test('it runs with web APIs alone, and reads no clock or randomness', async () => {
  const entryPoints = [new URL('../../src/replay/index.ts', import.meta.url).pathname];
  const { outputFiles } = await build({
    entryPoints,
    bundle: true,
    platform: 'browser',
    globalName: 'library',
    write: false,
  });
  const sandbox = { TextDecoder, TextEncoder, URL, URLSearchParams, Uint8Array, atob, btoa };
  const forbid = 'Date.now = Math.random = () => { throw new Error("impure"); };';
  const library = runInNewContext(`${forbid}${outputFiles[0].text}; library`, sandbox);
  expect(Object.keys(library)).toEqual(['LogError', 'replay']);
  const graph = chain([when('bot', 'userAgent', 'matches', 'bot/\\d'), limit('twice')]);
  const source = gzipSync(log({ agent: 'examplebot/2' }, {}, {}, {}));
  const report = await library.replay(graph, new Blob([source]).stream(), { against: chain([]) });
  expect(JSON.stringify(report)).toBe(JSON.stringify(await replay(graph, source, { against: chain([]) })));
  expect(report).toMatchObject({ outcomes: { block: 2 }, period: { from: new Date(START).toISOString() } });
});

test.each([
  ['access', log('/', '/café', '/é')],
  ['JSON', ['/', '/café', '/é'].map((url) => jsonLine({ url })).join('')],
  ['HAR', har({}, { url: 'https://app.test/café' }, { postData: { text: 'é' } })],
])('a log in a legacy encoding is not misread in silence: %s', async (_name, text) => {
  const notices = async (encoding) =>
    (await replay(chain([]), [{ name: 'old.log', source: Buffer.from(text, encoding) }])).notices;
  expect(await notices('utf8')).toEqual([]);
  expect(await notices('latin1')).toEqual([
    expect.stringMatching(/not UTF-8.*: 2\. The first is old\.log:2\./),
  ]);
});
