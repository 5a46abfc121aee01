import type { ChunkReader } from './bytes.ts';
import { asStoreError, PackageCacheError } from './errors.ts';
import type { Report } from './guarded-store.ts';
import { createHasher, MAX_HASHED_BYTES } from './sha256.ts';
import { requireMatch } from './verify.ts';

/** Runs one chunk behind the source, so that bytes with another digest end in an error, incomplete. */
export function checkDownload(source: ChunkReader, digest: string, report: Report): ChunkReader {
  const hasher = createHasher();
  let held: Uint8Array | undefined;
  let size = 0;
  let ended = false;

  async function read(): Promise<Uint8Array | undefined> {
    while (!ended) {
      const previous = held;
      const chunk = await source.read();
      if (chunk?.length === 0) continue;
      held = chunk;
      try {
        if (chunk === undefined) {
          ended = true;
          requireMatch({ digest: await hasher.finish(), size }, { digest });
        } else {
          size += chunk.length;
          if (size > MAX_HASHED_BYTES) {
            throw new PackageCacheError(
              'too-large',
              `Over ${MAX_HASHED_BYTES} bytes cannot be checked here.`,
            );
          }
          hasher.update(chunk);
        }
      } catch (error) {
        source.cancel();
        report(asStoreError(error));
        throw error;
      }
      if (previous !== undefined) return previous;
    }
    return undefined;
  }

  return { read, cancel: source.cancel };
}
