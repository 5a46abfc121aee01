import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createDirectoryStore } from '@edgeward/pkg-cache/node';
import { build } from 'esbuild';
import { expect, it, onTestFinished, vi } from 'vitest';
import { collect, sample, sha256, storedDigest, temporaryDirectory } from './support.ts';

const KEY = sha256('/a.tgz');

/** Starts a process that stores its standard input, or with `times`, stores it that many times. */
async function startWriter(directory, { digest }, times = 0) {
  const contents = `
    import { buffer } from 'node:stream/consumers';
    import { createDirectoryStore } from '../src/node/index.ts';
    const store = createDirectoryStore(${JSON.stringify(directory)});
    const bytes = ${times} ? await buffer(process.stdin) : process.stdin;
    for (let count = 0; count < (${times} || 1); count++) await store.put('${KEY}', bytes, { digest: '${digest}' });`;
  const outfile = join(temporaryDirectory(), 'writer.mjs');
  const resolveDir = fileURLToPath(new URL('.', import.meta.url));
  await build({ stdin: { contents, resolveDir }, bundle: true, platform: 'node', format: 'esm', outfile });
  const child = spawn(process.execPath, [outfile], { stdio: ['pipe', 'inherit', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

it('keeps the old entry when a writer is killed midway, and clears its remains later', async () => {
  const directory = temporaryDirectory();
  const store = createDirectoryStore(directory);
  const [old, next] = [sample(100_000, 1), sample(100_000, 2)];
  await store.put(KEY, old.bytes, old);

  const writer = await startWriter(directory, next);
  writer.stdin.write(next.bytes.subarray(0, 50_000));
  const partials = () =>
    readdirSync(directory)
      .filter((name) => name.endsWith('.partial'))
      .map((name) => join(directory, name));
  await vi.waitFor(() => expect(statSync(partials()[0]).size).toBeGreaterThan(50_000), { timeout: 30_000 });
  writer.kill('SIGKILL');
  await once(writer, 'exit');
  expect(await storedDigest(store, KEY)).toBe(old.digest);

  await store.put(KEY, next.bytes, next);
  expect(await storedDigest(store, KEY)).toBe(next.digest);
  expect(partials(), 'a fresh partial file may have a live writer').toHaveLength(1);
  utimesSync(partials()[0], 1, 1);
  await store.put(KEY, next.bytes, next);
  expect(partials()).toEqual([]);
});

it('gives only whole versions while two processes keep replacing an entry', async () => {
  const directory = temporaryDirectory();
  const store = createDirectoryStore(directory);
  const versions = [sample(700_000, 1), sample(600_000, 2)];
  const writers = await Promise.all(versions.map((version) => startWriter(directory, version, 40)));
  for (const [index, writer] of writers.entries()) writer.stdin.end(versions[index].bytes);

  let served = 0;
  while (served === 0 || writers.some(({ exitCode }) => exitCode === null)) {
    const entry = await store.get(KEY);
    const bytes = await entry?.open();
    if (bytes === undefined) continue;
    expect(sha256(await collect(bytes))).toBe(entry.digest);
    served++;
  }
  expect(writers.map(({ exitCode }) => exitCode)).toEqual([0, 0]);
});
