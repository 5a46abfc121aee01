import { sliceBytes } from './bytes.ts';
import { requireWholeNumber } from './errors.ts';
import { requireKey } from './key.ts';
import type { ExpectedPackage, PackageBytes, PackageInfo, PackageStore, StoredPackage } from './store.ts';
import { readVerified } from './verify.ts';

export interface MemoryStoreOptions {
  /** The packages' total size, past which the least recently used go. Default 256 MiB. */
  maxBytes?: number | undefined;
  /** Each write is held whole until it is verified, so this bounds the rest. Default 64 MiB. */
  maxEntryBytes?: number | undefined;
}

const MAX_ENTRIES = 100_000;
const CHUNK_BYTES = 64 * 1024;

/** Readers get copies, so none can change or detach what the next one is sent. */
async function* copiesOf(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES)
    yield bytes.slice(start, start + CHUNK_BYTES);
}

export function createMemoryStore(options: MemoryStoreOptions = {}): PackageStore {
  const maxBytes = requireWholeNumber('maxBytes', options.maxBytes ?? 256 * 1024 * 1024);
  const entryLimit = requireWholeNumber('maxEntryBytes', options.maxEntryBytes ?? 64 * 1024 * 1024);
  const maxEntryBytes = Math.min(maxBytes, entryLimit);
  // In order of use, oldest first.
  const entries = new Map<string, { digest: string; bytes: Uint8Array }>();
  let total = 0;

  function remove(key: string): void {
    total -= entries.get(key)?.bytes.length ?? 0;
    entries.delete(key);
  }

  return {
    maxEntryBytes,

    async get(key: string): Promise<StoredPackage | undefined> {
      const entry = entries.get(requireKey(key));
      if (entry === undefined) return undefined;
      return {
        digest: entry.digest,
        size: entry.bytes.length,
        async open(range): Promise<PackageBytes> {
          if (entries.get(key) === entry && entries.delete(key)) entries.set(key, entry);
          return copiesOf(sliceBytes(entry.bytes, range) as Uint8Array);
        },
      };
    },

    async put(key: string, source: PackageBytes, expected: ExpectedPackage): Promise<PackageInfo> {
      requireKey(key);
      const bytes = await readVerified(source, expected, maxEntryBytes);
      remove(key);
      entries.set(key, { digest: expected.digest, bytes });
      total += bytes.length;
      for (const oldest of entries.keys()) {
        if (total <= maxBytes && entries.size <= MAX_ENTRIES) break;
        remove(oldest);
      }
      return { digest: expected.digest, size: bytes.length };
    },

    async delete(key: string): Promise<void> {
      remove(requireKey(key));
    },
  };
}
