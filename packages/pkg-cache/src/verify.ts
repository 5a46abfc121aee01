import { concat, readerOf, sliceBytes } from './bytes.ts';
import { PackageCacheError, tooLarge } from './errors.ts';
import { createHasher, digestOf } from './sha256.ts';
import type { ExpectedPackage, PackageBytes, PackageInfo, StoredPackage } from './store.ts';

/** Checks what an application's `body()` gave. */
export function requireBytes(bytes: PackageBytes): PackageBytes {
  if (bytes instanceof Uint8Array) return bytes;
  const isObject = typeof bytes === 'object' && bytes !== null;
  if (isObject && ('getReader' in bytes || Symbol.asyncIterator in bytes)) return bytes;
  throw new PackageCacheError(
    'invalid-argument',
    'body() must give a Uint8Array, a stream or an async iterable.',
  );
}

export function readAsText(): PackageCacheError {
  return new PackageCacheError('invalid-argument', 'A package must be read as bytes, not as text.');
}

export function requireMatch(found: PackageInfo, expected: ExpectedPackage): void {
  if (found.digest === expected.digest && found.size === (expected.size ?? found.size)) return;
  const size = expected.size === undefined ? '' : ` (${expected.size} bytes)`;
  throw new PackageCacheError(
    'digest-mismatch',
    `The bytes have SHA-256 ${found.digest} (${found.size} bytes), but ${expected.digest}${size} was expected.`,
  );
}

/** Hands over each chunk in turn, and stops the source on any failure or past `maxBytes`. */
export async function consume(
  bytes: PackageBytes,
  limits: { size?: number | undefined; maxBytes: number },
  take: (chunk: Uint8Array) => unknown,
): Promise<number> {
  const reader = readerOf(bytes);
  let size = 0;
  try {
    if ((limits.size ?? 0) > limits.maxBytes) throw tooLarge(limits.size, limits.maxBytes);
    for (let chunk = await reader.read(); chunk !== undefined; chunk = await reader.read()) {
      if (!(chunk instanceof Uint8Array)) throw readAsText();
      size += chunk.length;
      if (size > limits.maxBytes) throw tooLarge(undefined, limits.maxBytes);
      await take(chunk);
    }
    return size;
  } catch (error) {
    reader.cancel();
    throw error;
  }
}

/** Like `consume`, and measures what passed. */
export async function measure(
  bytes: PackageBytes,
  limits: { size?: number | undefined; maxBytes: number },
  take?: (chunk: Uint8Array) => unknown,
): Promise<PackageInfo> {
  const hasher = createHasher();
  const size = await consume(bytes, limits, (chunk) => {
    hasher.update(chunk);
    return take?.(chunk);
  });
  return { digest: await hasher.finish(), size };
}

/** Reads a whole package into memory, for stores that write in one piece. Throws unless it matches. */
export async function readVerified(
  bytes: PackageBytes,
  expected: ExpectedPackage,
  maxBytes: number,
): Promise<Uint8Array<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  await consume(bytes, { size: expected.size, maxBytes }, (chunk) => chunks.push(new Uint8Array(chunk)));
  const whole = concat(chunks.splice(0));
  requireMatch({ digest: await digestOf(whole), size: whole.length }, expected);
  return whole;
}

/** An entry for bytes that were stored with no digest, and so are hashed on reading. */
export async function packageFromBytes(bytes: Uint8Array): Promise<StoredPackage> {
  return {
    digest: await digestOf(bytes),
    size: bytes.length,
    open: async (range) => sliceBytes(bytes, range),
  };
}
