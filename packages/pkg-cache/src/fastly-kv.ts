import { ignore, sliceBytes } from './bytes.ts';
import { PackageCacheError, requireWholeNumber } from './errors.ts';
import { createFastlyCall, FastlyApiError, type FastlyApiOptions, type FastlyCall } from './fastly-api.ts';
import { requireKey } from './key.ts';
import { decodeKvMetadata, encodeKvMetadata, KV_MAX_ENTRY_BYTES } from './kv-layout.ts';
import type {
  ByteRange,
  ExpectedPackage,
  PackageBytes,
  PackageInfo,
  PackageStore,
  StoredPackage,
} from './store.ts';
import { packageFromBytes, readVerified } from './verify.ts';

export interface FastlyKvStoreOptions extends FastlyApiOptions {
  /** The KV store's id, not its name. */
  storeId: string;
  /** Default 25 MB. Raise it only if Fastly has raised the account's limit. */
  maxEntryBytes?: number | undefined;
}

const CODES = {
  settings: 'invalid-argument',
  timeout: 'store-timeout',
  unreachable: 'store-unavailable',
  unavailable: 'store-unavailable',
  refused: 'store-refused',
} as const;

function throwAsOurs(error: unknown): never {
  if (!(error instanceof FastlyApiError)) throw error;
  const { code, status, message, retryAfterMs } = error;
  if (status === 413) throw new PackageCacheError('too-large', `The package is too large. ${message}`);
  throw new PackageCacheError(CODES[code], message, { retryAfterMs });
}

function connect(options: FastlyApiOptions): FastlyCall {
  if (options.timeoutMs !== undefined) requireWholeNumber('timeoutMs', options.timeoutMs);
  try {
    const call = createFastlyCall(options);
    return (method, path, init) => call(method, path, init).catch(throwAsOurs);
  } catch (error) {
    return throwAsOurs(error);
  }
}

/** A Fastly KV store through the REST API, for uploads. Compute reads the same entries through its binding. */
export function createFastlyKvStore(options: FastlyKvStoreOptions): PackageStore {
  const storeId = String(options.storeId ?? '').trim();
  if (!/^[\w-]+$/.test(storeId)) {
    throw new PackageCacheError(
      'invalid-argument',
      `${JSON.stringify(storeId)} is not the id of a KV store.`,
    );
  }
  const maxEntryBytes = requireWholeNumber('maxEntryBytes', options.maxEntryBytes ?? KV_MAX_ENTRY_BYTES);
  const call = connect(options);
  const pathOf = (key: string): string => `/resources/stores/kv/${storeId}/keys/${requireKey(key)}`;
  const drop = async (response: Response): Promise<undefined> =>
    void (await response.body?.cancel().catch(ignore));

  async function open(key: string, info: PackageInfo, range?: ByteRange): Promise<PackageBytes | undefined> {
    const response = await call('GET', pathOf(key));
    if (decodeKvMetadata(response.headers.get('metadata'))?.digest !== info.digest) return drop(response);
    const bytes = await readVerified(response.body ?? new Uint8Array(), info, info.size).catch(
      (error: unknown) => {
        if (!(error instanceof PackageCacheError)) throw error;
        throw new PackageCacheError('damaged', `The KV entry ${key} does not match its digest.`, {
          cause: error,
        });
      },
    );
    return sliceBytes(bytes, range);
  }

  return {
    maxEntryBytes,

    async get(key: string): Promise<StoredPackage | undefined> {
      const response = await call('GET', pathOf(key));
      if (response.status === 404) return drop(response);
      const info = decodeKvMetadata(response.headers.get('metadata'));
      if (info === undefined) return packageFromBytes(new Uint8Array(await response.arrayBuffer()));
      await drop(response);
      return { ...info, open: (range) => open(key, info, range) };
    },

    async put(key: string, bytes: PackageBytes, expected: ExpectedPackage): Promise<PackageInfo> {
      const path = pathOf(key);
      const body = await readVerified(bytes, expected, maxEntryBytes);
      const info = { digest: expected.digest, size: body.length };
      const headers = { metadata: encodeKvMetadata(info), 'content-type': 'application/octet-stream' };
      const response = await call('PUT', path, { body, headers });
      await drop(response);
      if (response.status !== 404) return info;
      throw new PackageCacheError(
        'store-refused',
        `Fastly has no KV store with the id ${storeId}. Its name will not do.`,
      );
    },

    async delete(key: string): Promise<void> {
      await drop(await call('DELETE', `${pathOf(key)}?force=true`));
    },
  };
}
