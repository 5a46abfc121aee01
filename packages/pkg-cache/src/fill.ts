import { type ChunkReader, ignore, iterableOf } from './bytes.ts';
import { BYTES_PER_MS, withDeadline } from './deadline.ts';
import { asStoreError, tooLarge } from './errors.ts';
import type { Report } from './guarded-store.ts';
import type { ExpectedPackage, PackageStore } from './store.ts';

const MAX_CONCURRENT_FILLS = 16;
/** How far a download may run ahead of the store. */
const MAX_QUEUED_BYTES = 1024 * 1024;
/** The last chunk waits this long for the write, so that the client's next download is a hit. */
const COMMIT_WAIT_MS = 250;
/** A write that has not settled by then stops keeping others from trying. */
const COMMIT_LIMIT_MS = 60_000;

/** Carries chunks from a download to the store's `put`. */
class Channel implements ChunkReader {
  queuedBytes = 0;
  /** Nothing more is taken: the download ended or failed, or the store stopped reading. */
  closed = false;
  failure: Error | undefined;
  private readonly queue: Uint8Array[] = [];
  private wakeReader: () => void = ignore;
  private wakeWriter: () => void = ignore;

  write(chunk: Uint8Array): void {
    this.queue.push(chunk);
    this.queuedBytes += chunk.length;
    this.wakeReader();
  }

  drained(): Promise<void> {
    return new Promise((resolve) => {
      this.wakeWriter = resolve;
    });
  }

  close(failure?: Error): void {
    if (this.closed) return;
    this.closed = true;
    this.failure = failure;
    if (failure) this.queue.length = 0;
    this.wakeReader();
    this.wakeWriter();
  }

  async read(): Promise<Uint8Array | undefined> {
    while (this.queue.length === 0 && !this.closed) {
      await new Promise<void>((resolve) => {
        this.wakeReader = resolve;
      });
    }
    if (this.failure) throw this.failure;
    const chunk = this.queue.shift();
    this.queuedBytes -= chunk?.length ?? 0;
    if (this.queuedBytes <= MAX_QUEUED_BYTES) this.wakeWriter();
    return chunk;
  }

  cancel(): void {
    this.close(new Error('The download ended early.'));
  }
}

export interface Fill {
  key: string;
  expected: ExpectedPackage;
  /** The entry claims this digest but could not be read, so finding it is no reason to skip the write. */
  repair: boolean;
  report: Report;
  waitUntil: ((work: Promise<void>) => void) | undefined;
}

/** Wraps a download so that it is also stored, or gives `undefined` if this one should not be. */
export type Filler = (fill: Fill, download: () => ChunkReader) => ChunkReader | undefined;

export function createFiller(store: PackageStore, timeoutMs: number): Filler {
  const active = new Map<string, Channel>();

  async function write({ key, expected, repair }: Fill, channel: Channel): Promise<void> {
    if (!repair) {
      // Another download may have filled the entry while this one waited for the origin.
      const lookUp = withDeadline(store.get(key), timeoutMs, (late) => late?.release?.());
      const present = await lookUp.catch(ignore);
      present?.release?.();
      if (present?.digest === expected.digest) return;
    }
    await store.put(key, iterableOf(channel), expected);
  }

  return (fill: Fill, download: () => ChunkReader): ChunkReader | undefined => {
    const { key, expected, report } = fill;
    if ((expected.size ?? 0) > store.maxEntryBytes) {
      report(tooLarge(expected.size, store.maxEntryBytes));
      return undefined;
    }
    if (active.has(key) || active.size >= MAX_CONCURRENT_FILLS) return undefined;

    const source = download();
    const channel = new Channel();
    active.set(key, channel);
    const unlock = (): void => void (active.get(key) === channel && active.delete(key));
    const written = write(fill, channel)
      .catch((error: unknown) => void (error !== channel.failure && report(asStoreError(error))))
      .finally(() => {
        channel.cancel();
        unlock();
      });
    fill.waitUntil?.(written);

    let received = 0;
    let waitedMs = 0;
    const abandon = (): void => {
      if (channel.closed) return;
      channel.cancel();
      unlock();
    };

    /** A slow store may hold the client up only so long in all; then the download goes on alone. */
    async function waitForStore(): Promise<void> {
      const started = Date.now();
      try {
        await withDeadline(channel.drained(), Math.max(1, timeoutMs + received / BYTES_PER_MS - waitedMs));
        waitedMs += Date.now() - started;
      } catch (error) {
        report(asStoreError(error));
        abandon();
      }
    }

    return {
      async read(): Promise<Uint8Array | undefined> {
        const chunk = await source.read().catch((error: unknown) => {
          abandon();
          throw error;
        });
        if (channel.closed) return chunk;
        if (chunk !== undefined) {
          channel.write(chunk);
          received += chunk.length;
        }
        // A client that has all its bytes may hang up before the end of the stream is seen.
        if (chunk === undefined || received === expected.size) {
          channel.close();
          withDeadline(written, COMMIT_LIMIT_MS).catch(unlock);
          await withDeadline(written, COMMIT_WAIT_MS).catch(ignore);
        } else if (channel.queuedBytes > MAX_QUEUED_BYTES) await waitForStore();
        return chunk;
      },
      cancel(): void {
        abandon();
        source.cancel();
      },
    };
  };
}
