import { discardBytes } from './bytes.ts';
import { BYTES_PER_MS, withDeadline } from './deadline.ts';
import { isDigest } from './digest.ts';
import { asStoreError, PackageCacheError } from './errors.ts';
import type { ByteRange, PackageBytes, PackageStore, StoredPackage } from './store.ts';

export type Report = (error: PackageCacheError) => void;

/** A store's read side with every failure turned into a miss. */
export interface GuardedStore {
  get(key: string, report: Report): Promise<StoredPackage | undefined>;
  open(entry: StoredPackage, range: ByteRange | undefined, report: Report): Promise<PackageBytes | undefined>;
}

const TIMEOUTS_BEFORE_PAUSE = 3;
const PAUSE_MS = 2000;

export function guardStore(store: PackageStore, timeoutMs: number): GuardedStore {
  let timeouts = 0;
  let pausedUntil = 0;
  return {
    async get(key: string, report: Report): Promise<StoredPackage | undefined> {
      // A store that hangs is left alone for a while, so that downloads do not each wait for it.
      if (Date.now() < pausedUntil) return undefined;
      try {
        const entry = await withDeadline(store.get(key), timeoutMs, (late) => late?.release?.());
        timeouts = 0;
        if (!entry) return undefined;
        if (isDigest(entry.digest) && Number.isSafeInteger(entry.size) && entry.size >= 0) return entry;
        entry.release?.();
        throw new PackageCacheError('damaged', 'The store gave an entry without a valid digest and size.');
      } catch (cause) {
        const error = asStoreError(cause);
        if (error.code === 'store-timeout' && ++timeouts >= TIMEOUTS_BEFORE_PAUSE) {
          pausedUntil = Date.now() + PAUSE_MS;
        }
        report(error);
        return undefined;
      }
    },

    async open(
      entry: StoredPackage,
      range: ByteRange | undefined,
      report: Report,
    ): Promise<PackageBytes | undefined> {
      try {
        const allowed = timeoutMs + entry.size / BYTES_PER_MS;
        const bytes = await withDeadline(entry.open(range), allowed, (late) => late && discardBytes(late));
        const length = range ? range.end - range.start + 1 : entry.size;
        if (!(bytes instanceof Uint8Array) || bytes.length === length) return bytes;
        throw new PackageCacheError('damaged', `The store gave ${bytes.length} bytes, not ${length}.`);
      } catch (cause) {
        report(asStoreError(cause));
        return undefined;
      }
    },
  };
}
