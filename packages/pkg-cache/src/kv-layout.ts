import { isDigest } from './digest.ts';
import type { PackageInfo } from './store.ts';

/** Fastly's limit on one value. */
export const KV_MAX_ENTRY_BYTES = 25_000_000;

/** The metadata of a KV entry, whose key is `packageKey(path)` and whose value is the package itself. */
export function encodeKvMetadata({ digest, size }: PackageInfo): string {
  return JSON.stringify({ sha256: digest, size });
}

/** `undefined` means that the entry has no stored digest, and must be hashed on reading. */
export function decodeKvMetadata(text: string | null | undefined): PackageInfo | undefined {
  try {
    const { sha256, size } = JSON.parse(text ?? '');
    return isDigest(sha256) && Number.isSafeInteger(size) && size >= 0 ? { digest: sha256, size } : undefined;
  } catch {
    return undefined;
  }
}
