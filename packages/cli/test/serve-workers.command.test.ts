import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { runCommand, tempFolder } from '../../../test/support/command.ts';
import { startServe } from '../../../test/support/serve.ts';
import {
  block,
  challenge,
  eventually,
  graphOf,
  httpOrigin,
  limit,
  named,
  node,
  open,
  scrape,
  send,
  when,
} from '../../adapter-node/test/support/edge.ts';
import { solveChallenge } from '../../gateway/test/support/solve-challenge.ts';

const TWO_WORKERS = ['rules.json', '--workers', '2', '--metrics-port', '0'];
/** Each request has a connection of its own, and workers take connections in turn. */
const times = <Value>(count: number, ask: () => Promise<Value>) =>
  Promise.all(Array.from({ length: count }, ask));

it('shares limits, passes, metrics, purges, the log and reloads between workers', async () => {
  let served = 0;
  const origin = await httpOrigin((_, response) => response.end(`${++served}`));
  const rules = (message: string) =>
    graphOf([
      when(
        'path',
        'equals',
        '/limited',
        named('limit', limit({ limit: 7, windowUnit: 'hour' }, block({ statusCode: 429 }))),
        block({ statusCode: 404 }),
      ),
      when('path', 'equals', '/guarded', challenge(), block({ statusCode: 404 })),
      when(
        'path',
        'equals',
        '/cached',
        node('cache', { ttl: 1, ttlUnit: 'hours', surrogateKeys: 'k' }),
        origin.node(),
      ),
      block({ message }),
    ]);
  const cwd = tempFolder({ 'rules.json': rules('one') });
  const edge = await startServe([...TWO_WORKERS, '--challenge-difficulty', '2'], { cwd });
  let sent = 0;
  const ask = (path: string, more = {}) => {
    sent++;
    return send(edge.url, path, more);
  };

  const limited = await times(40, () => ask('/limited'));
  expect(limited.filter(({ status }) => status === 404)).toHaveLength(7);

  const solved = await ask('/guarded', { headers: solveChallenge((await ask('/guarded')).text) });
  const cookie = solved.headers['set-cookie']?.[0]?.split(';')[0];
  for (const { status } of await times(8, () => ask('/guarded', { headers: { cookie } })))
    expect(status).toBe(404);

  const fillBoth = (count: number) =>
    eventually(async () => {
      await ask('/cached');
      expect(served).toBe(count);
    });
  await fillBoth(2);
  expect((await send(edge.metricsUrl, '/purge/k', { method: 'POST' })).text).toBe('{"purged":2}\n');
  await fillBoth(4);
  await ask('/cached', { method: 'PUT' });
  await eventually(async () => expect((await scrape(edge.metricsUrl)).edgeward_http_cache_bytes).toBe(0));

  writeFileSync(join(cwd, 'rules.json'), JSON.stringify(rules('two')));
  await edge.waitForNotice('Reloaded');
  for (const reply of await times(8, () => ask('/'))) expect(reply.text).toBe('two');
  expect((await ask('/limited')).status).toBe(429);

  expect(await scrape(edge.metricsUrl)).toMatchObject({
    edgeward_workers: 2,
    edgeward_request_duration_seconds_count: sent,
    'edgeward_responses_total{status="429"}': 34,
    'edgeward_reloads_total{result="ok"}': 1,
  });
  expect(await edge.stop()).toBe(0);
  expect(edge.log).toHaveLength(sent);
});

it('replaces workers that end, with the rules and counts in force, and drains', async () => {
  const origin = await httpOrigin((_, response) => response.write('a'));
  const rules = graphOf([
    when('path', 'equals', '/stream', origin.node()),
    limit({ limit: 1, windowUnit: 'hour' }, block({ statusCode: 429 })),
    block(),
  ]);
  // Each worker says who it is, on the standard error that the primary passes on.
  const cwd = tempFolder({
    'rules.json': rules,
    'name.cjs': 'if (process.send) console.error("worker", process.pid)',
  });
  const edge = await startServe(TWO_WORKERS, { cwd, env: { NODE_OPTIONS: '--require ./name.cjs' } });
  const pids = () => [...edge.stderr.matchAll(/^worker (\d+)/gm)].map(([, pid]) => Number(pid));
  const whole = (restarts: number) =>
    eventually(async () =>
      expect(await scrape(edge.metricsUrl)).toMatchObject({
        edgeward_workers: 2,
        edgeward_worker_restarts_total: restarts,
      }),
    );
  await send(edge.url, '/');
  await whole(0);
  writeFileSync(join(cwd, 'rules.json'), 'broken');

  process.kill(pids()[0] as number, 'SIGKILL');
  await whole(1);
  for (const pid of pids().slice(1)) process.kill(pid, 'SIGKILL');
  await whole(3);
  for (const { status } of await times(4, () => send(edge.url, '/'))) expect(status).toBe(429);
  expect((await scrape(edge.metricsUrl)).edgeward_request_duration_seconds_count).toBe(5);

  const arrived = once(origin.server, 'request');
  const stream = await open(edge.url, '/stream');
  // As a service manager does, to the whole group.
  for (const pid of pids().slice(3)) process.kill(pid, 'SIGTERM');
  const stopped = edge.stop();
  await edge.waitForNotice('Stopping');
  (await arrived)[1].end('b');
  expect([await text(stream), await stopped]).toEqual(['ab', 0]);
  for (const pid of pids()) expect(() => process.kill(pid, 0)).toThrow('ESRCH');
});

it('says once why it cannot start, and ends', async () => {
  const { port } = await httpOrigin();
  const cwd = tempFolder({ 'rules.json': graphOf([block()]) });
  const result = await runCommand(['serve', ...TWO_WORKERS, '--port', `${port}`], { cwd, timeoutMs: 50_000 });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/^error: .*already in use.*\n$/) });
});
