import { packageKey } from '@edgeward/pkg-cache';
import { expect, it, onTestFinished } from 'vitest';
import { runCommand, tempFolder } from '../../../test/support/command.ts';
import { startFastlyApi } from '../../../test/support/fastly-api.ts';
import { sample } from '../../pkg-cache/test/support.ts';

const item = sample(5000);

async function start(files = { 'in/a.tgz': item.bytes }) {
  const api = await startFastlyApi();
  onTestFinished(() => api.close());
  const store = api.addKvStore('edgeward_packages');
  const cwd = tempFolder(files);
  const upload = (args = [], env = {}) =>
    runCommand(['upload', 'in', '--path', '/d', '--kv-store', store.id, ...args], {
      cwd,
      env: { ...api.env, ...env },
    });
  return { api, store, upload };
}

it('writes through a passing failure, and spends no write on a second run', async () => {
  const { api, store, upload } = await start();
  const faults = [{ status: 503 }];
  api.intercept = (request) => (request.startsWith('PUT') ? faults.shift() : undefined);
  const first = await upload();
  expect(first).toMatchObject({ status: 0, stderr: expect.stringMatching(/^retrying .*503.*Trying again/) });
  expect(store.entries.get(await packageKey('/d/a.tgz'))).toEqual({
    body: item.bytes,
    metadata: JSON.stringify({ sha256: item.digest, size: 5000 }),
  });
  expect((await upload()).stdout).toContain('1 file: 1 unchanged.');
  expect(api.requests.filter((request) => request.startsWith('PUT'))).toHaveLength(2);
});

it('reports a package over the limit on a value, and stores the rest', async () => {
  const { store, upload } = await start({ 'in/a.tgz': item.bytes, 'in/big.tgz': Buffer.alloc(25_000_001) });
  const { status, stdout, stderr } = await upload();
  expect(status).toBe(1);
  expect(stderr).toMatch(/too large .*big\.tgz: .*limit of 25000000 bytes/);
  expect(stdout).toContain('2 files: 1 stored, 1 too large.');
  expect(store.entries.size).toBe(1);
  expect((await upload(['--kv-value-size', '4kB'])).stdout).toContain('2 files: 2 too large.');
});

it('stops at a refused token, and does not show it', async () => {
  const { upload } = await start({ 'in/a': 'a', 'in/b': 'b', 'in/c': 'c' });
  const { status, stdout, stderr } = await upload(['--concurrency', '1'], {
    FASTLY_API_TOKEN: 'expired-Qx7',
  });
  expect({ status, stdout }).toEqual({ status: 1, stdout: '3 files: 1 failed, 2 not tried.\n' });
  expect(stderr).toContain('401');
  expect(stderr).not.toContain('Qx7');
});

it('makes no call without a token, or with the token given as the id', async () => {
  const { api, upload } = await start();
  const unset = await upload([], { FASTLY_API_TOKEN: undefined });
  expect(unset).toMatchObject({ status: 2, stderr: expect.stringContaining('Set FASTLY_API_TOKEN') });
  const swapped = await upload(['--kv-store', api.token]);
  expect(swapped.status).toBe(2);
  expect(swapped.stderr).not.toContain(api.token);
  expect(api.requests).toEqual([]);
});
