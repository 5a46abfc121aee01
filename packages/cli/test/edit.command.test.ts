import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { packGraph } from '@edgeward/graph-schema';
import { expect, onTestFinished, test } from 'vitest';
import { runCommand, tempFolder } from '../../../test/support/command.ts';
import { startEdit } from '../../../test/support/editor.ts';
import { startFastlyApi } from '../../../test/support/fastly-api.ts';

const SECRET = 'inline-secret-5f2c9d1e7a';
const rules = (data = {}) => ({
  nodes: [
    { id: 'start', type: 'request', data: {} },
    { id: 'origin', type: 'backend', data: { name: 'origin', host: 'origin.test', ...data } },
  ],
  edges: [{ source: 'start', target: 'origin' }],
});

async function open(content?: unknown, env = {}, others = {}) {
  const cwd = tempFolder(content === undefined ? {} : { 'rules.json': content, ...others });
  const editor = await startEdit(['rules.json'], { cwd, env });
  const path = join(cwd, 'rules.json');
  const load = async () => (await editor.call('GET', 'file')).body;
  return { ...editor, cwd, path, load, onDisk: () => readFileSync(path, 'utf8') };
}

function statusOf(url: URL, path: string, headers: Record<string, string>): Promise<number> {
  return new Promise((resolve, reject) => {
    request(url, { path, headers }, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end();
  });
}

test('creates the file, serves the page on loopback to the holder of the token, and stops cleanly', async () => {
  const { url, token, onDisk, stop, cwd } = await open();
  expect(url.hostname).toBe('127.0.0.1');
  expect(JSON.parse(onDisk()).nodes).toMatchObject([{ type: 'request' }]);
  const page = await fetch(url);
  expect(page.headers.get('content-security-policy')).toContain("default-src 'none'");
  const [, script] = /src="([^"]+)"/.exec(await page.text());
  expect((await fetch(new URL(script, url))).status).toBe(200);

  const authorization = `Bearer ${token}`;
  const cases: [string, Record<string, string>, number][] = [
    ['/api/file', { authorization }, 200],
    ['/api/file', { authorization, origin: url.origin }, 200],
    ['/', {}, 401],
    ['/?token=wrong', {}, 401],
    ['/api/file', {}, 401],
    ['/api/file', { authorization: 'Bearer wrong' }, 401],
    ['/api/file', { authorization, host: 'other.test' }, 403],
    ['/api/file', { authorization, origin: 'https://other.test' }, 403],
    ['/api/file', { authorization, origin: 'null' }, 403],
    ['/assets/../../edgeward.js', { authorization }, 404],
    ['/rules.json', { authorization }, 404],
  ];
  for (const [path, headers, status] of cases)
    expect(await statusOf(url, path, headers), `${path} ${Object.keys(headers)}`).toBe(status);

  const second = await runCommand(['edit', 'other.json', '--no-open', '--port', url.port], { cwd });
  expect(second).toMatchObject({ status: 1, stderr: expect.stringContaining('it is in use') });
  expect((await runCommand(['edit', '.', '--no-open'], { cwd })).status).toBe(2);
  expect(readdirSync(cwd)).toEqual(['rules.json']);
  expect(await stop()).toBe(0);
});

test('a save keeps unknown keys, comments, line ends, the mode and a link, and drops canvas state', async () => {
  const text =
    `\ufeff// Ours\n${JSON.stringify({ ...rules({ owner: 'ops' }), extra: [1] }, null, 2)}`.replaceAll(
      '\n',
      '\r\n',
    );
  const cwd = tempFolder({ 'real.json': Buffer.from(text, 'utf16le') });
  chmodSync(join(cwd, 'real.json'), 0o640);
  symlinkSync('real.json', join(cwd, 'rules.json'));
  const { call } = await startEdit(['rules.json'], { cwd });
  const { revision, document } = (await call('GET', 'file')).body;
  Object.assign(document.nodes[0], { selected: true, dragging: true, measured: { width: 1 } });
  const saved = await call('PUT', 'file', { revision, document });

  const written = readFileSync(join(cwd, 'real.json'), 'utf8');
  expect(written).toMatch(/^\/\/ Ours\r\n\{\r\n/);
  expect(JSON.parse(written.slice(7))).toEqual({ ...rules({ owner: 'ops' }), extra: [1] });
  expect(statSync(join(cwd, 'real.json')).mode & 0o777).toBe(0o640);
  expect(lstatSync(join(cwd, 'rules.json')).isSymbolicLink()).toBe(true);
  expect(readdirSync(cwd).sort()).toEqual(['real.json', 'rules.json']);
  expect((await call('GET', `file?known=${saved.body.revision}`)).status).toBe(204);
});

test('never overwrites a change on disk, and reports a file that it cannot draw', async () => {
  const { call, load, path, onDisk } = await open(rules());
  const { revision, document } = await load();
  writeFileSync(path, '{ "nodes": [');
  const refused = await call('PUT', 'file', { revision, document });
  expect(refused).toMatchObject({
    status: 409,
    body: { file: { problem: expect.stringContaining('Line 1') } },
  });
  for (const body of ['{', {}, { revision, document: { nodes: [1], edges: [] } }])
    expect((await call('PUT', 'file', body)).status).toBe(400);
  expect(onDisk()).toBe('{ "nodes": [');

  rmSync(path);
  const gone = await load();
  expect(gone.problem).toContain('no longer on disk');
  const both = await Promise.all(
    [1, 2].map(() => call('PUT', 'file', { revision: gone.revision, document })),
  );
  expect(both.map(({ status }) => status).sort()).toEqual([200, 409]);
  expect(JSON.parse(onDisk())).toEqual(rules());

  writeFileSync(path, packGraph(rules()));
  expect(await load()).toMatchObject({ document: rules(), loss: expect.stringContaining('packed') });
  writeFileSync(path, '{ "nodes": [], "edges": [], "ticket": 9007199254740993 }');
  expect((await load()).loss).toContain('9007199254740993');
});

test('inline secrets stay in the file and out of the page', async () => {
  const { call, load, onDisk } = await open(rules({ edgeAuthSecret: SECRET }));
  const file = await load();
  const { data } = file.document.nodes[1];
  data.overrideHost = data.edgeAuthSecret;
  const saved = await call('PUT', 'file', file);
  const imported = await call('POST', 'import', packGraph(rules({ edgeAuthSecret: SECRET })));
  expect([saved.status, imported.status]).toEqual([200, 200]);
  expect(JSON.stringify([file, saved, imported, await load()])).not.toContain(SECRET);
  expect(JSON.parse(onDisk()).nodes[1].data.edgeAuthSecret).toBe(SECRET);

  data.edgeAuthSecret += '0';
  expect((await call('PUT', 'file', { ...file, revision: saved.body.revision })).status).toBe(422);
});

test('deploys only what was approved, and reads no list file that the page named', async () => {
  const api = await startFastlyApi({ linked: true });
  onTestFinished(() => api.close());
  const graph = { ...rules({ edgeAuthSecret: SECRET }), lists: { bad: { file: 'bad.txt' } } };
  const { call, load, cwd } = await open(graph, api.env, {
    'bad.txt': '192.0.2.1\n',
    'notes.txt': 'private',
  });
  const { revision, document } = await load();
  const approve = async () => {
    const plan = await call('POST', 'plan', { action: 'deploy', revision });
    for (const hidden of [SECRET, api.token]) expect(plan.text).not.toContain(hidden);
    return { action: 'deploy', revision, expectHash: plan.body.hash, expectLive: null };
  };

  const stale = await approve();
  writeFileSync(join(cwd, 'bad.txt'), '192.0.2.2\n');
  expect((await call('POST', 'deploy', stale)).text).toContain('no longer the rules that you approved');
  expect(api.changes).toEqual([]);

  const approval = await approve();
  const { text } = await call('POST', 'deploy', approval);
  expect(JSON.parse(text.trim().split('\n').at(-1)).outcome.confirmation.status).toBe('confirmed');
  expect(await api.servedHash()).toBe(approval.expectHash);

  const saved = await call('PUT', 'file', {
    revision,
    document: { ...document, lists: { bad: { file: 'notes.txt' } } },
  });
  expect((await call('POST', 'plan', { action: 'deploy', revision })).status).toBe(409);
  expect((await call('POST', 'plan', { action: 'deploy', revision: saved.body.revision })).status).toBe(403);
});

test('says what is missing for a deploy', async () => {
  const { call, load } = await open(rules());
  const { body } = await call('POST', 'plan', { action: 'deploy', revision: (await load()).revision });
  expect(body.error).toContain('FASTLY_API_TOKEN');
});
