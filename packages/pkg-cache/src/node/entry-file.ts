import type { BigIntStats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { PackageCacheError } from '../errors.ts';
import { createHasher } from '../sha256.ts';
import type { PackageInfo } from '../store.ts';

/** An entry is one line of this length, `edgeward-package/1 DIGEST SIZE`, and then the package. */
export const HEADER_BYTES = 128;
const FAMILY = 'edgeward-package/';
const HEADER = /^edgeward-package\/1 ([0-9a-f]{64}) (\d{1,15}) *\n$/;
const OTHER_VERSION = /^edgeward-package\/(?!1 )\d+ /;
const HASH_CHUNK_BYTES = 512 * 1024;

export interface Layout extends PackageInfo {
  /** Where the package starts in the file. */
  offset: number;
}

export function encodeHeader({ digest, size }: PackageInfo): Buffer {
  return Buffer.from(`${`${FAMILY}1 ${digest} ${size}`.padEnd(HEADER_BYTES - 1)}\n`, 'latin1');
}

export function damaged(file: string, cause: string): PackageCacheError {
  return new PackageCacheError('damaged', `The stored package ${file} is damaged: ${cause}.`);
}

/** Differs after any write or replacement. No program can set `ctime` back, as it can `mtime`. */
export function stampOf({ dev, ino, size, mtimeNs, ctimeNs }: BigIntStats): string {
  return `${dev}:${ino}:${size}:${mtimeNs}:${ctimeNs}`;
}

/** The digest of everything from `offset` on. */
export async function hashFile(handle: FileHandle, offset: number, size: number): Promise<string> {
  const hasher = createHasher();
  const buffer = Buffer.allocUnsafe(Math.min(HASH_CHUNK_BYTES, size + 1));
  for (let position = offset; ; ) {
    const { bytesRead } = await handle.read(buffer, 0, buffer.length, position);
    if (bytesRead === 0) return hasher.finish();
    hasher.update(buffer.subarray(0, bytesRead));
    position += bytesRead;
  }
}

/** A file without the header line is a bare package, and is hashed here. */
export async function readLayout(file: string, handle: FileHandle, fileSize: number): Promise<Layout> {
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(HEADER_BYTES), 0, HEADER_BYTES, 0);
  const line = buffer.toString('latin1', 0, bytesRead);
  if (!line.startsWith(FAMILY))
    return { digest: await hashFile(handle, 0, fileSize), size: fileSize, offset: 0 };
  if (OTHER_VERSION.test(line)) {
    throw new PackageCacheError('store-refused', `${file} is in a format that needs a newer Edgeward.`);
  }
  const [, digest, size] = HEADER.exec(line) ?? [];
  if (digest === undefined) throw damaged(file, 'its first line cannot be read');
  if (Number(size) !== fileSize - HEADER_BYTES) {
    throw damaged(file, `it holds ${fileSize - HEADER_BYTES} bytes, not ${size}`);
  }
  return { digest, size: Number(size), offset: HEADER_BYTES };
}
