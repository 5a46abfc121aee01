import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT, tempFolder } from '../../../test/support/command.ts';
import { startRedis } from '../../../test/support/redis.ts';
import { startServe } from '../../../test/support/serve.ts';
import {
  block,
  eventually,
  graphOf,
  httpOrigin,
  limit,
  node,
  open,
  send,
  when,
} from '../../adapter-node/test/support/edge.ts';

const MEGABYTES = 1024;
const LOGIN_RULES = join(ROOT, '../shared/conformance/reference/login-rate-limit.json');

function* gigabyte() {
  const noise = randomBytes(1 << 20);
  for (let i = 0; i < MEGABYTES; i++) yield Buffer.concat([Buffer.from(`${i}`.padEnd(4)), noise.subarray(4)]);
}

function hashing() {
  const hash = createHash('sha1');
  let size = 0;
  return {
    *pass(chunks: Iterable<Buffer>) {
      for (const chunk of chunks) {
        hash.update(chunk);
        size += chunk.length;
        yield chunk;
      }
    },
    /** It waits before reading, which a proxy without back-pressure would fill its memory with. */
    async read(stream: AsyncIterable<Buffer>) {
      await sleep(3000);
      for await (const chunk of stream) this.pass([chunk]).next();
      return this.result();
    },
    result: () => `${size} ${hash.digest('hex')}`,
  };
}

it('carries 1 GB each way, past body and cache rules, in under 200 MB', async () => {
  const [up, down] = [hashing(), hashing()];
  const origin = await httpOrigin(async (incoming, response) => {
    if (incoming.method === 'PUT') response.end(await hashing().read(incoming));
    else await pipeline(down.pass(gigabyte()), response);
  });
  const rules = graphOf([
    when('body', 'contains', 'forbidden', block()),
    node('cache', { ttl: 60 }),
    origin.node(),
  ]);
  const edge = await startServe(['rules.json'], { cwd: tempFolder({ 'rules.json': rules }) });

  const upload = request(edge.url, { method: 'PUT', agent: false });
  const [[answer]] = await Promise.all([once(upload, 'response'), pipeline(up.pass(gigabyte()), upload)]);
  const uploaded = await text(answer);
  const downloaded = await hashing().read(await open(edge.url, '/'));
  expect([uploaded, downloaded]).toEqual([up.result(), down.result()]);
  for (const result of [uploaded, downloaded]) expect(result).toMatch(/^1073741824 /);

  const peakKb = Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${edge.child.pid}/status`, 'utf8'))?.[1]);
  console.log(`Peak resident memory: ${Math.round(peakKb * 1.024e-3)} MB`);
  expect(peakKb * 1024).toBeLessThan(200e6);
});

it.skipIf(!existsSync(LOGIN_RULES))('limits logins with the reference graph', async () => {
  const origin = await httpOrigin(async (incoming, response) => response.end(await text(incoming)));
  const edge = await startServe([LOGIN_RULES, '--origin', origin.url]);
  const [{ request: login }] = JSON.parse(readFileSync(LOGIN_RULES, 'utf8')).tests;
  const post = (body: string) => send(edge.url, login.url, { body });
  for (let i = 0; i < 5; i++) expect(await post(`try ${i}`)).toMatchObject({ status: 200, text: `try ${i}` });
  expect(await post('again')).toMatchObject({ status: 429, headers: { 'retry-after': expect.any(String) } });
});

it('shares a limit through --redis between servers and their workers, under each outage policy', async () => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  const rules = graphOf([
    limit({ limit: 25, windowUnit: 'hour' }, block({ statusCode: 429 })),
    block({ statusCode: 404 }),
  ]);
  const cwd = tempFolder({ 'rules.json': rules });
  const flags = ['rules.json', '--redis', redis.url, '--redis-timeout', '1500ms'];
  const allowing = await startServe([...flags, '--workers', '2'], { cwd });
  const refusing = await startServe([...flags, '--redis-outage', 'refuse'], { cwd });
  const statusAt = async ({ url }: { url: string }) => (await send(url, '/')).status;
  const statuses = await Promise.all(
    Array.from({ length: 90 }, (_, i) => statusAt(i % 3 ? allowing : refusing)),
  );
  expect(statuses.toSorted()).toEqual([...new Array(25).fill(404), ...new Array(65).fill(429)]);

  await redis.kill();
  expect([await statusAt(allowing), await statusAt(refusing)]).toEqual([404, 503]);
  await redis.restart();
  await eventually(async () => expect(await statusAt(refusing)).toBe(429));
  await eventually(async () => expect(await statusAt(allowing)).toBe(429));
  expect([await allowing.stop(), await refusing.stop()]).toEqual([0, 0]);
});
