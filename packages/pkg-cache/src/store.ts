/** Bytes in any form a platform has them. A Node `Readable` is an `AsyncIterable`. */
export type PackageBytes = Uint8Array | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

/** Byte positions, both inclusive, as in HTTP. */
export interface ByteRange {
  start: number;
  end: number;
}

export interface PackageInfo {
  /** Lower-case hex SHA-256 of the bytes. */
  digest: string;
  size: number;
}

/** What a writer promises. The size is left out when it is not known ahead. */
export interface ExpectedPackage {
  digest: string;
  size?: number | undefined;
}

/** One version of an entry, as it was at look-up. */
export interface StoredPackage extends PackageInfo {
  /**
   * The bytes that have `digest`, or the part that `range` names. Called at most once.
   * If they are gone, replaced or damaged it resolves to `undefined` or rejects: never other bytes.
   */
  open(range?: ByteRange): Promise<PackageBytes | undefined>;
  /** Called instead of `open` when the bytes are not wanted, for stores that hold something. */
  release?(): void;
}

/** Keys come from `packageKey`. */
export interface PackageStore {
  /** The largest package that `put` takes. */
  readonly maxEntryBytes: number;
  get(key: string): Promise<StoredPackage | undefined>;
  /**
   * Stores bytes and digest in one write, and only if the bytes are complete and match `expected`.
   * On any failure the earlier entry stays.
   */
  put(key: string, bytes: PackageBytes, expected: ExpectedPackage): Promise<PackageInfo>;
  /** Succeeds when there is no such entry. */
  delete(key: string): Promise<void>;
}
