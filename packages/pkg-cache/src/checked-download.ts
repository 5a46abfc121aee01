import type { ChunkReader } from './bytes.ts';
import { asStoreError, PackageCacheError } from './errors.ts';
import type { Report } from './guarded-store.ts';
import { createHasher, MAX_HASHED_BYTES } from './sha256.ts';
import type { ByteRange, ExpectedPackage } from './store.ts';
import { requireMatch } from './verify.ts';

const EVERYTHING: ByteRange = { start: 0, end: Number.POSITIVE_INFINITY };

/**
 * Hashes all of the source and gives the part in `range`. It runs one chunk behind, so that bytes
 * with another digest end in an error, incomplete.
 */
export function checkDownload(
  source: ChunkReader,
  expected: ExpectedPackage,
  report: Report,
  { start, end }: ByteRange = EVERYTHING,
): ChunkReader {
  const hasher = createHasher();
  let held: Uint8Array | undefined;
  let size = 0;
  let ended = false;

  async function check(chunk: Uint8Array | undefined): Promise<void> {
    if (chunk === undefined) return requireMatch({ digest: await hasher.finish(), size }, expected);
    size += chunk.length;
    if (size > MAX_HASHED_BYTES) {
      throw new PackageCacheError('too-large', `Over ${MAX_HASHED_BYTES} bytes cannot be checked here.`);
    }
    hasher.update(chunk);
  }

  async function read(): Promise<Uint8Array | undefined> {
    while (!ended) {
      const chunk = await source.read();
      const part = chunk?.subarray(Math.max(0, start - size), Math.max(0, end + 1 - size));
      ended = chunk === undefined;
      await check(chunk).catch((error: unknown) => {
        source.cancel();
        report(asStoreError(error));
        throw error;
      });
      if (part?.length === 0) continue;
      const previous = held;
      held = part;
      if (previous !== undefined) return previous;
    }
    return undefined;
  }

  return { read, cancel: source.cancel };
}
