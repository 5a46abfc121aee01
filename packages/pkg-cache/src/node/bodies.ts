import { Readable } from 'node:stream';
import { discardBytes, ignore, readerOf } from '../bytes.ts';
import type { BodyAdapter } from '../exchange.ts';
import type { PackageBytes } from '../store.ts';

/** Reading a short answer to its end keeps its connection for the next request. */
const MAX_DRAINED_BYTES = 64 * 1024;

export function toReadable(bytes: PackageBytes): Readable {
  if (bytes instanceof Readable) return bytes;
  const reader = readerOf(bytes);
  // `Readable.from` would wait for a stalled read before it let go of the source.
  return new Readable({
    read(): void {
      const pull = async (): Promise<void> => {
        let chunk = await reader.read();
        while (chunk?.length === 0) chunk = await reader.read();
        this.push(chunk ?? null);
      };
      pull().catch((error: Error) => this.destroy(error));
    },
    destroy(error: Error | null, done: (error: Error | null) => void): void {
      if (!this.readableEnded) reader.cancel();
      done(error);
    },
  });
}

export const nodeBodies: BodyAdapter<Readable> = {
  from: toReadable,
  read: (body) => body,
  discard(body: Readable): void {
    let drained = 0;
    body.on('error', ignore).on('data', (chunk: Uint8Array) => {
      drained += chunk.length;
      if (drained > MAX_DRAINED_BYTES) discardBytes(body);
    });
  },
};
