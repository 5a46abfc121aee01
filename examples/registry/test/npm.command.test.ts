import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageKey } from '@edgeward/pkg-cache';
import { createDirectoryStore } from '@edgeward/pkg-cache/node';
import { expect, it, vi } from 'vitest';
import { sample, sha256 } from '../../../packages/pkg-cache/test/support.ts';
import { tempFolder } from '../../../test/support/command.ts';
import { startStack, TARBALL } from './stack.ts';

// It cannot be compressed, so the tarball is larger than this.
const payload = sample(2_000_000);
const SUCCESS = { status: 0 };

it('serves the real npm cold, then warm, and refuses it once its token is revoked', async () => {
  const stack = await startStack();
  const source = tempFolder({
    'package.json': { name: '@acme/hello', version: '1.0.0' },
    payload: payload.bytes,
  });
  const published = await stack.npm(source, 'publish', '--json');
  expect(published).toMatchObject(SUCCESS);
  const [integrity] = /sha512-[\w+/]+==/.exec(published.stdout);

  async function install(files, ...args) {
    const project = tempFolder({ 'package.json': {}, ...files });
    expect(await stack.npm(project, ...args)).toMatchObject(SUCCESS);
    expect(sha256(readFileSync(join(project, 'node_modules/@acme/hello/payload')))).toBe(payload.digest);
    const [manifest, lock] = ['package.json', 'package-lock.json'].map((name) =>
      readFileSync(join(project, name)),
    );
    expect(JSON.parse(lock).packages['node_modules/@acme/hello']).toMatchObject({
      resolved: stack.url + TARBALL,
      integrity,
    });
    return { 'package.json': manifest, 'package-lock.json': lock };
  }

  expect(await stack.originBytes(() => install({}, 'install', '@acme/hello'))).toBeGreaterThan(payload.size);
  const key = await packageKey(TARBALL);
  await vi.waitUntil(() => createDirectoryStore(stack.store).get(key), { timeout: 30_000 });

  let locked = {};
  const warmBytes = await stack.originBytes(async () => {
    locked = await install({}, 'install', '@acme/hello');
  });
  expect(warmBytes).toBeLessThan(2000);
  expect(stack.log).toEqual([`${TARBALL}: sent by the registry`, `${TARBALL}: sent by the edge`]);

  // With a lock file npm goes straight for the tarball, so it is the download that is refused.
  stack.storage.revokeToken(stack.token);
  const project = tempFolder(locked);
  const refused = await stack.npm(project, 'ci', '--loglevel', 'http');
  expect(refused.status).toBe(1);
  expect(refused.stderr).toContain(`GET 401 ${stack.url}${TARBALL}`);
  expect(existsSync(join(project, 'node_modules/@acme/hello/payload'))).toBe(false);
});
