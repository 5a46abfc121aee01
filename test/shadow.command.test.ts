import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { backend, block, graphOf, limit, named, when } from '../packages/gateway/test/support/graphs.ts';
import { send, startOrigin } from '../packages/gateway/test/support/http.ts';
import { runCommand, tempFolder } from './support/command.ts';
import { startServe } from './support/serve.ts';

it('enforces only the live rules, logs and counts differences, and follows the candidate', async () => {
  const origin = await startOrigin();
  onTestFinished(origin.close);
  const rules = (count, ...first) =>
    graphOf([
      ...first,
      named('limit', limit({ limit: count, windowUnit: 'hour' }, block({ statusCode: 429 }))),
      backend({ port: origin.port }),
    ]);
  const closing = named('beta', when('path', 'equals', '/beta', block()));
  const cwd = tempFolder({ 'rules.json': rules(4), 'next.json': rules(1, closing) });
  const edge = await startServe(['rules.json', '--shadow', 'next.json', '--metrics-port', '0'], { cwd });
  const status = async (path) => (await send(edge.url, path)).status;

  expect([await status('/beta?token=hush'), await status('/a'), await status('/b')]).toEqual([200, 200, 200]);
  writeFileSync(join(cwd, 'next.json'), '{');
  await edge.waitForNotice('next.json was not reloaded');
  writeFileSync(join(cwd, 'next.json'), JSON.stringify(rules(100)));
  await edge.waitForNotice('Reloaded next.json');
  expect([await status('/beta'), await status('/c')]).toEqual([200, 429]);

  expect((await edge.waitForLog(8)).filter((line) => line.type === 'shadow')).toMatchObject([
    { url: '/beta?token=REDACTED', live: { outcome: 'forward' }, candidate: { status: 403, ruleId: 'beta' } },
    { url: '/b', live: { outcome: 'forward' }, candidate: { status: 429, ruleId: 'limit' } },
    { url: '/c', live: { status: 429 }, candidate: { outcome: 'forward' } },
  ]);
  expect(origin.seen).toHaveLength(4);
  const metrics = (await send(edge.metricsUrl, '/metrics')).text;
  expect(metrics).toContain('edgeward_shadow_requests_total{result="different"} 3\n');
  expect(metrics).toContain('edgeward_shadow_requests_total{result="same"} 2\n');
});

it('does not start with a bad candidate', async () => {
  const cwd = tempFolder({ 'rules.json': graphOf([block()]), 'next.json': '{ "nodes": ' });
  const result = await runCommand(['serve', 'rules.json', '--port', '0', '--shadow', 'next.json'], { cwd });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('next.json') });
});
