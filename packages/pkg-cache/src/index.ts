export { sliceBytes } from './bytes.ts';
export type { HeaderChanges } from './conditional.ts';
export { parseDigest } from './digest.ts';
export { createPackageCache, type PackageCache, type PackageCacheOptions } from './edge.ts';
export { PackageCacheError, type PackageCacheErrorCode } from './errors.ts';
export {
  type BodyAdapter,
  type OriginAnswer,
  type PackageExchange,
  type PackageResult,
  webBodies,
} from './exchange.ts';
export { type PackageFetch, type PackageFetchOptions, withPackageCache } from './fetch.ts';
export { packageKey } from './key.ts';
export { decodeKvMetadata, encodeKvMetadata, KV_MAX_ENTRY_BYTES } from './kv-layout.ts';
export { createMemoryStore, type MemoryStoreOptions } from './memory-store.ts';
export { edgeHasPackage, type OriginPackage } from './origin.ts';
export { packageResponse } from './origin-fetch.ts';
export { digestOf } from './sha256.ts';
export type {
  ByteRange,
  ExpectedPackage,
  PackageBytes,
  PackageInfo,
  PackageStore,
  StoredPackage,
} from './store.ts';
export { type UploadOptions, type UploadResult, uploadPackage } from './upload.ts';
export { packageFromBytes, readVerified } from './verify.ts';
