import { createDirectoryStore } from '@edgeward/pkg-cache/node';
import { expect, it, vi } from 'vitest';
import { sample, sha256 } from '../../../packages/pkg-cache/test/support.ts';
import { publication, startStack, TARBALL } from './stack.ts';

const item = sample(200_000);

it('uploads what is published, keeps a version as it is, and answers the edge alone', async () => {
  const stack = await startStack({ uploads: createDirectoryStore });
  const status = async (path, init) => (await stack.fetch(path, init)).status;
  expect(await status('/@acme%2fhello', publication(item.bytes))).toBe(201);
  await vi.waitUntil(() => stack.log.includes(`${TARBALL}: uploaded to the edge`), { timeout: 30_000 });
  expect(await status('/@acme%2fhello', publication(sample(10, 2).bytes))).toBe(409);

  const warm = await stack.fetch(TARBALL);
  expect(warm.headers.get('pkg-cache')).toBe('HIT');
  expect(sha256(Buffer.from(await warm.arrayBuffer()))).toBe(item.digest);

  expect(await status('/@acme%2fhello', publication(item.bytes, '../1'))).toBe(400);
  expect(await status('/@acme%2fhello', { method: 'PUT', body: '{' })).toBe(400);
  expect(await status('/@acme/hello/-/hello-2.0.0.tgz')).toBe(404);
  expect((await fetch(stack.url + TARBALL)).status).toBe(401);
  const direct = await fetch(stack.origin + TARBALL, { headers: { authorization: `Bearer ${stack.token}` } });
  expect(direct.status).toBe(403);
});
