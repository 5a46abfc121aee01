import { statSync } from 'node:fs';
import { type PackageStore, parseDigest } from '@edgeward/pkg-cache';
import { createFastlyKvStore } from '@edgeward/pkg-cache/fastly-kv';
import { createDirectoryStore, parseSize } from '@edgeward/pkg-cache/node';
import { messageOf, UsageError } from '../errors.ts';

export interface UploadFlags {
  path: string;
  packageStore?: string;
  packageStoreSize?: string;
  kvStore?: string;
  kvValueSize?: string;
  digest?: string;
  retries: number;
  concurrency: number;
  json?: boolean;
}

function asUsage<Value>(place: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new UsageError(`${place}: ${messageOf(error)}`);
  }
}

function sizeFlag(flag: string, text: string | undefined): number | undefined {
  return text === undefined ? undefined : asUsage(flag, () => parseSize(text));
}

export function digestFrom({ digest }: UploadFlags): string | undefined {
  return digest === undefined ? undefined : asUsage('--digest', () => parseDigest(digest));
}

/** Of a pasted URL only the path is kept: the rest is no part of a key, and may hold a credential. */
export function pathFrom(flags: UploadFlags): string {
  const bare = flags.path.trim().replace(/[?#].*$/s, '');
  const path = bare.replace(/^https?:\/\/[^/]*\/?/i, '/');
  if (path.startsWith('/')) return path;
  if (/^[a-z]:[/\\]/i.test(path)) {
    throw new UsageError(
      `--path is the path in the download's URL, not the file ${path}. ` +
        'Git Bash rewrites such arguments unless MSYS_NO_PATHCONV=1 is set.',
    );
  }
  throw new UsageError('--path must start with "/", as in /@acme/left/-/left-1.0.0.tgz, or be a whole URL.');
}

function openDirectory(directory: string, flags: UploadFlags): PackageStore {
  const maxBytes = sizeFlag('--package-store-size', flags.packageStoreSize);
  return asUsage('--package-store', (): PackageStore => {
    if (statSync(directory, { throwIfNoEntry: false })?.isDirectory() === false) {
      throw new Error(`${directory} is not a directory.`);
    }
    return createDirectoryStore(directory, { maxBytes });
  });
}

function openKvStore(storeId: string, flags: UploadFlags): PackageStore {
  const maxEntryBytes = sizeFlag('--kv-value-size', flags.kvValueSize);
  const token = process.env.FASTLY_API_TOKEN?.trim();
  if (!token) throw new UsageError('Set FASTLY_API_TOKEN to a Fastly API token that may write to the store.');
  // An id is quoted in messages and sent in URLs.
  if (storeId.trim() === token) throw new UsageError("--kv-store takes the store's id, not the API token.");
  const endpoint = process.env.FASTLY_API_ENDPOINT?.trim() || undefined;
  return asUsage('Fastly KV', () => createFastlyKvStore({ token, storeId, endpoint, maxEntryBytes }));
}

export function storeFrom(flags: UploadFlags): PackageStore {
  if (flags.packageStore !== undefined) return openDirectory(flags.packageStore, flags);
  if (flags.kvStore !== undefined) return openKvStore(flags.kvStore, flags);
  throw new UsageError('Name a store: --package-store DIR, or --kv-store ID for Fastly.');
}
