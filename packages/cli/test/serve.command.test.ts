import { once } from 'node:events';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { runCommand, spawnCommand, tempFolder } from '../../../test/support/command.ts';
import { startServe } from '../../../test/support/serve.ts';
import {
  allow,
  backend,
  block,
  graphOf,
  httpOrigin,
  limit,
  node,
  open,
  send,
  when,
} from '../../adapter-node/test/support/edge.ts';

const saying = (message: string) => graphOf([block({ message })]);

it('forwards five POSTs, signed and logged, and answers the sixth with 429', async () => {
  const origin = await httpOrigin(async (request, response) =>
    response.end(`${await text(request)} ${request.headers['edge-auth']?.toString().split(',')[1]}`),
  );
  const rules = graphOf([
    limit({ limit: 5 }, block({ statusCode: 429 })),
    backend({ host: 'app.test', useTLS: true }),
  ]);
  const edge = await startServe(['rules.json', '--origin', origin.url, '--pop', 'LHR'], {
    cwd: tempFolder({ 'rules.json': rules }),
    env: { EDGEWARD_AUTH_SECRET: 'k' },
  });
  for (let i = 1; i <= 5; i++)
    expect((await send(edge.url, '/login', { body: `try ${i}` })).text).toBe(`try ${i} LHR`);
  expect((await send(edge.url, '/login', { body: 'again' })).status).toBe(429);
  expect(await edge.stop()).toBe(0);
  expect(edge.log.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200, 429]);
  expect(edge.stderr).toContain(`at http://127.0.0.1:${edge.port}`);
});

it('reports a bad file by its place, keeps the last good rules, and takes the mended ones', async () => {
  const cwd = tempFolder({ 'rules.json': saying('one') });
  const edge = await startServe(['rules.json'], { cwd });
  writeFileSync(join(cwd, 'rules.json'), '{\n  "nodes": ]');
  await edge.waitForNotice('The last good rules stay');
  expect(edge.stderr).toContain('rules.json:2:12');
  expect((await send(edge.url, '/')).text).toBe('one');
  writeFileSync(join(cwd, 'rules.json'), JSON.stringify(saying('two')));
  await edge.waitForNotice('Reloaded');
  expect((await send(edge.url, '/')).text).toBe('two');
});

it('reloads and reopens its log on SIGHUP', async () => {
  const cwd = tempFolder({ 'rules.json': saying('one') });
  const edge = await startServe(['rules.json', '--no-watch', '--log', 'log'], { cwd });
  writeFileSync(join(cwd, 'rules.json'), JSON.stringify(saying('two')));
  renameSync(join(cwd, 'log'), join(cwd, 'log.1'));
  edge.child.kill('SIGHUP');
  await edge.waitForNotice('Reloaded');
  expect((await send(edge.url, '/after')).text).toBe('two');
  await edge.stop();
  expect(JSON.parse(readFileSync(join(cwd, 'log'), 'utf8')).url).toBe('/after');
});

it('with --log off, still prints what the rules ask to log and how the shadow differs', async () => {
  const logged = when('path', 'equals', '/odd', node('action', { action: 'log', message: 'odd' }), block());
  const cwd = tempFolder({
    'rules.json': graphOf([logged, block()]),
    'next.json': graphOf([when('path', 'equals', '/new', allow()), block()]),
  });
  const edge = await startServe(['rules.json', '--log', 'off', '--shadow', 'next.json'], { cwd });
  for (const path of ['/', '/odd', '/new']) await send(edge.url, path);
  await edge.stop();
  expect(edge.log.map(({ type, url }) => `${type} ${url}`)).toEqual(['log /odd', 'shadow /new']);
});

it('drains on SIGTERM', async () => {
  const origin = await httpOrigin((_, response) => response.write('a'));
  const edge = await startServe(['rules.json'], {
    cwd: tempFolder({ 'rules.json': graphOf([origin.node()]) }),
  });
  const arrived = once(origin.server, 'request');
  const stream = await open(edge.url, '/');
  const stopped = edge.stop();
  await edge.waitForNotice('Stopping');
  (await arrived)[1].end('b');
  expect([await text(stream), await stopped]).toEqual(['ab', 0]);
});

it('keeps answering, and can stop, when nobody reads its log', async () => {
  const child = spawnCommand(['serve', 'rules.json', '--port', '0'], {
    cwd: tempFolder({ 'rules.json': saying('no') }),
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines = createInterface(child.stdout);
  const { url } = JSON.parse((await once(lines, 'line'))[0]);
  lines.close();
  for (let i = 0; i < 100; i++) expect((await send(url, `/${'a/'.repeat(8000)}`)).status).toBe(403);
  child.kill();
  expect((await once(child, 'exit'))[0]).toBe(0);
});

it.each([
  [['missing.json'], 2, 'no such file'],
  [['bad.json'], 1, 'bad.json:1'],
  [['rules.json', '--origin', '3000'], 2, 'such as http://127.0.0.1:3000'],
  [['rules.json', '--trust-proxy', '10.0.0.0/8, 10.1'], 2, '--trust-proxy: "10.1" is not'],
  [['rules.json', '--tls-cert', 'cert.pem'], 2, '--tls-cert needs --tls-key'],
  [['rules.json', '--drain-timeout', '30'], 2, 'with its unit'],
  [['rules.json', '--cache-size', 'lots'], 2, '--cache-size: "lots" is not a size'],
  [['rules.json', '--redis', 'localhost'], 2, 'must start with redis://'],
])('does not start with %j', async (args, status, message) => {
  const cwd = tempFolder({ 'rules.json': saying('no'), 'bad.json': '{]' });
  const result = await runCommand(['serve', ...args, '--port', '0'], { cwd, timeoutMs: 50_000 });
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringContaining(message) });
});
