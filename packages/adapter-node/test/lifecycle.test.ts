import { once } from 'node:events';
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { tempFolder } from '../../../test/support/command.ts';
import {
  allow,
  block,
  eventually,
  graphOf,
  head,
  header,
  httpOrigin,
  limit,
  named,
  open,
  rawClient,
  type Step,
  scrape,
  startEdge,
} from './support/edge.ts';

const json = (...steps: Step[]) => JSON.stringify(graphOf(steps));
const saying = (message: string) => json(block({ message }));
const rulesFile = (content: string) => join(tempFolder({ 'rules.json': content }), 'rules.json');
const says = (edge: Awaited<ReturnType<typeof startEdge>>, message: string) =>
  eventually(async () => expect((await edge.send('/')).text).toBe(message));

describe('reloading', () => {
  it('follows a file that is rewritten, replaced, or removed and put back', async () => {
    const file = rulesFile(saying('one'));
    const edge = await startEdge(file);
    writeFileSync(file, saying('two'));
    await says(edge, 'two');
    writeFileSync(`${file}.new`, Buffer.from(`\ufeff${saying('six')}`, 'utf16le'));
    renameSync(`${file}.new`, file);
    await says(edge, 'six');
    rmSync(file);
    await eventually(() => expect(edge.warnings.at(-1)?.message).toContain('no such file'));
    expect((await edge.send('/')).text).toBe('six');
    writeFileSync(file, saying('ten'));
    await says(edge, 'ten');
  });

  it('follows a link that is swapped, as in a mounted ConfigMap', async () => {
    const folder = tempFolder({ 'a/rules.json': saying('a') });
    symlinkSync('a', join(folder, 'data'));
    const edge = await startEdge(join(folder, 'data/rules.json'));
    mkdirSync(join(folder, 'b'));
    writeFileSync(join(folder, 'b/rules.json'), saying('b'));
    symlinkSync('b', join(folder, 'next'));
    renameSync(join(folder, 'next'), join(folder, 'data'));
    await says(edge, 'b');
  });

  it('follows list files, and keeps the old rules over a bad line', async () => {
    const lookup = { type: 'listLookup', data: { listType: 'bad', field: 'clientIp' }, onward: 'notFound' };
    const steps = [
      { ...lookup, branches: { found: [block({ message: 'listed' })] } },
      block({ message: 'free' }),
    ];
    const graph = graphOf(steps, { lists: { bad: { file: 'bad.txt' } } } as never);
    const folder = tempFolder({ 'rules.json': graph, 'bad.txt': '192.0.2.0/24\n' });
    const edge = await startEdge(join(folder, 'rules.json'), { metrics: { port: 0 } });
    writeFileSync(join(folder, 'bad.txt'), '127.0.0.1\r\n\r\n192.0.2.0/16/24\r\n');
    await eventually(() => expect(edge.warnings.at(-1)?.message).toContain('192.0.2.0/16/24'));
    expect((await edge.send('/')).text).toBe('free');
    writeFileSync(join(folder, 'bad.txt'), '127.0.0.1\r\n\r\n192.0.2.0/24\r\n');
    await says(edge, 'listed');
    expect(await scrape(edge.metricsUrl)).toMatchObject({
      'edgeward_reloads_total{result="ok"}': 1,
      'edgeward_reloads_total{result="failed"}': 1,
    });
  });

  it('drops no request, connection or count over many reloads', async () => {
    const origin = await httpOrigin((request, response) =>
      setTimeout(() => response.end(request.headers['x-v']), 2),
    );
    const version = (v: number) =>
      json(
        named('limit', limit({ limit: 200, windowUnit: 'hour' }, block({ statusCode: 429 }))),
        header('set', 'X-V', `${v}`),
        origin.node({ connectTimeout: 60_000 + (v % 3) }),
      );
    const file = rulesFile(version(0));
    const edge = await startEdge(file, { watch: false });
    const statuses: number[] = [];
    for (let v = 1; v <= 21; v++) {
      writeFileSync(file, version(v));
      const replies = Array.from({ length: 10 }, () => edge.send('/'));
      await edge.reload();
      statuses.push(...(await Promise.all(replies)).map(({ status }) => status));
    }
    expect(statuses).toEqual([...new Array(200).fill(200), ...new Array(10).fill(429)]);
  });

  it('lets a stream from a removed backend run on', async () => {
    const origin = await httpOrigin((_, response) => response.write('a'));
    const file = rulesFile(json(origin.node()));
    const edge = await startEdge(file, { watch: false });
    const arrived = once(origin.server, 'request');
    const stream = await open(edge.url, '/');
    writeFileSync(file, saying('gone'));
    await edge.reload();
    (await arrived)[1].end('b');
    expect([await text(stream), (await edge.send('/')).text]).toEqual(['ab', 'gone']);
    await eventually(() => expect(origin.stillOpen()).toBe(0));
  });

  it('does not start on bad rules', async () => {
    await expect(startEdge(rulesFile('{"nodes": ['))).rejects.toMatchObject({ name: 'GraphError' });
    await expect(startEdge({ nodes: [], edges: [] })).rejects.toMatchObject({ name: 'GraphError' });
    await expect(startEdge(undefined as never)).rejects.toThrow('Give `rules`');
  });

  it('judges by shadow rules without obeying them, and follows their file too', async () => {
    const shadow = rulesFile(saying('live'));
    const edge = await startEdge([block({ message: 'live' })], {
      shadow,
      metrics: { port: 0 },
      watch: false,
    });
    await edge.send('/');
    writeFileSync(shadow, json(allow()));
    await edge.reload();
    expect((await edge.send('/')).text).toBe('live');
    expect(edge.log.filter(({ type }) => type !== 'request')).toMatchObject([
      { candidate: { outcome: 'allow' } },
    ]);
    expect(await scrape(edge.metricsUrl)).toMatchObject({
      'edgeward_shadow_requests_total{result="same"}': 1,
      'edgeward_shadow_requests_total{result="different"}': 1,
    });
  });
});

describe('secrets', () => {
  const signatureOrigin = () => httpOrigin((request, response) => response.end(request.headers['edge-auth']));
  function setVariable(name: string, value: string) {
    vi.stubEnv(name, value);
    onTestFinished(() => void vi.unstubAllEnvs());
  }

  it('reads one from a file, without its line end, and again on reload', async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: 1_800_000_000_000 });
    onTestFinished(() => void vi.useRealTimers());
    const file = join(tempFolder({ secret: 'old\n' }), 'secret');
    setVariable('EDGEWARD_SECRET_API_KEY_FILE', file);
    const edge = await startEdge([(await signatureOrigin()).node({ edgeAuthSecretName: 'api-key' })], {
      pop: 'LHR',
    });
    const underK = '1800000000,LHR,0x7dcc918d8dec8dde576b8cf6608b93c5aa613e671141f6c24b642759d0d00924';
    expect((await edge.send('/')).text).not.toBe(underK);
    writeFileSync(file, '\ufeffk\r\n');
    await edge.reload();
    expect((await edge.send('/')).text).toBe(underK);
    writeFileSync(file, '');
    await expect(edge.reload()).rejects.toThrow('is empty');
    expect((await edge.send('/')).text).toBe(underK);
  });

  it('names the variable for a missing one, and does not start on an empty one', async () => {
    const steps = [(await signatureOrigin()).node({ edgeAuthSecretName: 'api-key' })];
    const edge = await startEdge(steps);
    expect(edge.warnings[0]?.message).toContain('EDGEWARD_SECRET_API_KEY');
    expect((await edge.send('/')).status).toBe(503);
    setVariable('EDGEWARD_AUTH_SECRET', ' \n');
    await expect(startEdge(steps)).rejects.toThrow('EDGEWARD_AUTH_SECRET is empty');
  });
});

describe('closing', () => {
  it('finishes requests under way, closes idle connections and takes no new ones', async () => {
    const origin = await httpOrigin((request, response) => request.url === '/slow' || response.end('ok'));
    const edge = await startEdge([origin.node()], { limits: { drainTimeoutMs: 60_000 } });
    const idle = await rawClient(edge.port, head('GET /'));
    await idle.until('ok');
    const arrived = once(origin.server, 'request');
    const busy = await rawClient(edge.port, head('GET /slow'));
    const held: ServerResponse = (await arrived)[1];
    const closed = edge.close();
    await idle.closed;
    await expect(edge.send('/')).rejects.toThrow('ECONNREFUSED');
    held.end('x'.repeat(5_000_000));
    const received = await busy.closed;
    expect(received.slice(0, 500)).toMatch(/connection: close/i);
    expect(received.split('\r\n\r\n')[1]).toHaveLength(5_000_000);
    await closed;
    await eventually(() => expect(origin.stillOpen()).toBe(0));
  });

  it('cuts off, and logs, what outlasts the drain timeout', async () => {
    const origin = await httpOrigin(() => {});
    const edge = await startEdge([origin.node()], { limits: { drainTimeoutMs: 50 } });
    const arrived = once(origin.server, 'request');
    const client = await rawClient(edge.port, head('GET /'));
    await arrived;
    await edge.close();
    expect([await client.closed, edge.log.length]).toEqual(['', 1]);
  });

  it('says why it cannot listen, and lets go of what it had opened', async () => {
    const taken = await httpOrigin();
    await expect(startEdge([block()], { port: taken.port })).rejects.toThrow('already in use');
    await expect(startEdge([block()], { metrics: { port: taken.port } })).rejects.toThrow('already in use');
    await expect(startEdge([block()], { host: '' })).rejects.toThrow('The host is empty');
  });
});
