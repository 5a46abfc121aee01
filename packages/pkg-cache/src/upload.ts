import { discardBytes, ignore, iterableOf, readerOf } from './bytes.ts';
import { parseDigest } from './digest.ts';
import { asStoreError, messageOf, PackageCacheError, requireWholeNumber, tooLarge } from './errors.ts';
import { packageKey } from './key.ts';
import type { ExpectedPackage, PackageBytes, PackageInfo, PackageStore } from './store.ts';
import { measure, requireBytes, requireMatch } from './verify.ts';

export interface UploadOptions {
  store: PackageStore;
  /** The download's path or URL, as clients request it. */
  path: string;
  /** The bytes, or a function that opens them afresh, which each attempt calls. */
  body: Uint8Array | (() => PackageBytes | Promise<PackageBytes>);
  /** The digest on record, as hex or a `sha256-` integrity string. Without it, `body` is read twice. */
  digest?: string | undefined;
  /** Lets an oversize package be refused before it is read. */
  size?: number | undefined;
  /** Further attempts after a failure that may pass. Default 4. */
  retries?: number | undefined;
  /** The first wait, which doubles each time up to 30 s, less a random part. Default 500. */
  backoffMs?: number | undefined;
  /** Ends the waits between attempts. */
  signal?: AbortSignal | undefined;
  onRetry?: ((error: PackageCacheError, retry: { attempt: number; delayMs: number }) => void) | undefined;
}

export interface UploadResult extends PackageInfo {
  key: string;
  /** False if the store already held these bytes, intact. */
  written: boolean;
}

const MAX_BACKOFF_MS = 30_000;
const MAX_RETRY_AFTER_MS = 5 * 60_000;
/** File-system failures that waiting does not cure. */
const LASTING = new Set([
  'EACCES',
  'EPERM',
  'EROFS',
  'ENOENT',
  'ENOTDIR',
  'EISDIR',
  'EEXIST',
  'ENAMETOOLONG',
]);

function mayPass({ code, cause }: PackageCacheError): boolean {
  if (LASTING.has((cause as { code?: string } | undefined)?.code ?? '')) return false;
  return code === 'store-unavailable' || code === 'store-timeout' || code === 'source-failed';
}

function sourceFailed(cause: unknown): never {
  throw new PackageCacheError('source-failed', `The package could not be read: ${messageOf(cause)}`, {
    cause,
  });
}

/** Marks the failures of `body`, which would otherwise be laid at the store's door. */
async function openBody(body: UploadOptions['body']): Promise<PackageBytes> {
  if (typeof body !== 'function') return body;
  const bytes = await (async () => body())().catch(sourceFailed);
  if (requireBytes(bytes) instanceof Uint8Array) return bytes;
  const reader = readerOf(bytes);
  return iterableOf({ read: () => reader.read().catch(sourceFailed), cancel: reader.cancel });
}

function wait(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', done);
      resolve();
    };
    const timer = setTimeout(done, signal?.aborted ? 0 : ms);
    signal?.addEventListener('abort', done);
  });
}

/** Opening an entry makes the store check it, so that uploading again repairs a damaged one. */
async function findIntact(
  store: PackageStore,
  key: string,
  digest: string,
): Promise<PackageInfo | undefined> {
  const entry = await store.get(key);
  if (entry?.digest !== digest) return void entry?.release?.();
  const bytes = await entry.open();
  if (bytes === undefined) return undefined;
  discardBytes(bytes);
  return { digest, size: entry.size };
}

/** Puts a package in a store, for a background job. Bytes that do not match `digest` are refused. */
export async function uploadPackage(options: UploadOptions): Promise<UploadResult> {
  const { store, path, body, size, signal } = options;
  if (typeof path !== 'string' || !/^(?:\/|https?:\/\/)/i.test(path)) {
    throw new PackageCacheError('invalid-argument', `path must start with "/", not ${JSON.stringify(path)}.`);
  }
  if (typeof body !== 'function' && !(body instanceof Uint8Array)) {
    const remedy = 'A stream cannot be read again for a retry, so pass () => stream.';
    throw new PackageCacheError('invalid-argument', `body must be a Uint8Array or a function. ${remedy}`);
  }
  const retries = requireWholeNumber('retries', options.retries ?? 4, 0);
  const backoffMs = requireWholeNumber('backoffMs', options.backoffMs ?? 500, 0);
  const recorded = options.digest === undefined ? undefined : parseDigest(options.digest);
  const knownSize = size ?? (body instanceof Uint8Array ? body.length : undefined);
  if ((knownSize ?? 0) > store.maxEntryBytes) throw tooLarge(knownSize, store.maxEntryBytes);
  const key = await packageKey(path);
  const measureBody = async (): Promise<PackageInfo> =>
    measure(await openBody(body), { maxBytes: store.maxEntryBytes });

  async function attempt(): Promise<UploadResult> {
    const measured = recorded === undefined ? await measureBody() : undefined;
    const expected: ExpectedPackage = {
      digest: recorded ?? measured?.digest ?? '',
      size: knownSize ?? measured?.size,
    };
    const present = await findIntact(store, key, expected.digest).catch(ignore);
    if (!present) return { ...(await store.put(key, await openBody(body), expected)), key, written: true };
    // Wrong bytes are the caller's fault to hear of, even when the store already has the right ones.
    requireMatch(measured ?? (await measureBody()), expected);
    return { ...present, key, written: false };
  }

  for (let number = 1; ; number++) {
    signal?.throwIfAborted();
    try {
      return await attempt();
    } catch (cause) {
      const error = asStoreError(cause);
      const asked = error.retryAfterMs ?? 0;
      if (number > retries || !mayPass(error) || asked > MAX_RETRY_AFTER_MS) throw error;
      const backoff =
        Math.min(MAX_BACKOFF_MS, backoffMs * 2 ** Math.min(number - 1, 30)) * (1 - Math.random() / 4);
      const delayMs = Math.round(Math.max(backoff, asked));
      options.onRetry?.(error, { attempt: number, delayMs });
      await wait(delayMs, signal);
    }
  }
}
