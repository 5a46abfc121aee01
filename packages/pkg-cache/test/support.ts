import { createCipheriv, createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** Repeatable bytes in which no two places look alike, so a wrong offset shows. */
export function sample(size, seed = 1) {
  const bytes = createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16)).update(
    Buffer.alloc(size),
  );
  return { bytes, digest: sha256(bytes), size };
}

export async function* chunked(bytes, length = 10_000) {
  for (let start = 0; start < bytes.length; start += length) yield bytes.subarray(start, start + length);
}

export async function collect(bytes) {
  if (bytes instanceof Uint8Array) return Buffer.from(bytes);
  const chunks = [];
  for await (const chunk of bytes) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** The digest of what a store really gives for a key, or `undefined`. */
export async function storedDigest(store, key) {
  const bytes = await (await store.get(key))?.open();
  return bytes && sha256(await collect(bytes));
}

export function temporaryDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'edgeward-pkg-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** Serves on loopback until the test ends, and gives the URL. */
export async function listen(handlerOrServer) {
  const server = typeof handlerOrServer === 'function' ? createServer(handlerOrServer) : handlerOrServer;
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return `http://127.0.0.1:${server.address().port}`;
}
