import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { signEdgeAuth, verifyEdgeAuth } from '@edgeward/edge-auth';
import { expect, it } from 'vitest';
import { runCommand, tempFolder } from '../../../test/support/command.ts';

it('prints 256 new bits and nothing else', async () => {
  const [text, json] = await Promise.all([runCommand(['secret']), runCommand(['secret', '--json'])]);
  expect(text).toEqual({ status: 0, stdout: expect.stringMatching(/^[\da-f]{64}\n$/), stderr: '' });
  expect(JSON.parse(json.stdout)).toEqual({ ok: true, secret: expect.stringMatching(/^[\da-f]{64}$/) });
  expect(json.stdout).not.toContain(text.stdout.trim());
});

it('writes a private file that works as it is, and does not show the secret', async () => {
  const cwd = tempFolder();
  expect(await runCommand(['secret', '--out', 'edge.secret'], { cwd })).toEqual({
    status: 0,
    stdout: '',
    stderr: 'Wrote a new secret to edge.secret.\n',
  });
  const file = join(cwd, 'edge.secret');
  if (process.platform !== 'win32') expect(statSync(file).mode & 0o777).toBe(0o600);
  const [secret] = /^[\da-f]{64}$/m.exec(readFileSync(file, 'utf8'));
  const header = await signEdgeAuth({ secret, pop: 'LHR', now: 0 });
  expect(await verifyEdgeAuth(header, { secrets: readFileSync(file), now: 0 })).toMatchObject({ ok: true });
});

it('never replaces a secret', async () => {
  const cwd = tempFolder({ 'edge.secret': 'in use' });
  const { status, stderr } = await runCommand(['secret', '--out', 'edge.secret'], { cwd });
  expect(status).toBe(1);
  expect(stderr).toContain('Cannot write edge.secret: it already exists.');
  expect(readFileSync(join(cwd, 'edge.secret'), 'utf8')).toBe('in use');
  expect(readdirSync(cwd)).toEqual(['edge.secret']);
});
