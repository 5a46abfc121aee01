export type PackageCacheErrorCode =
  | 'invalid-argument'
  | 'digest-mismatch'
  | 'too-large'
  | 'damaged'
  | 'source-failed'
  | 'store-timeout'
  | 'store-unavailable'
  | 'store-refused'
  | 'unexpected-hit';

export class PackageCacheError extends Error {
  override readonly name = 'PackageCacheError';
  readonly code: PackageCacheErrorCode;
  /** How long the store asked its writers to wait. */
  readonly retryAfterMs: number | undefined;

  constructor(
    code: PackageCacheErrorCode,
    message: string,
    options: { cause?: unknown; retryAfterMs?: number | undefined } = {},
  ) {
    super(message, 'cause' in options ? { cause: options.cause } : undefined);
    this.code = code;
    this.retryAfterMs = options.retryAfterMs;
  }
}

export function tooLarge(size: number | undefined, limit: number): PackageCacheError {
  const subject = size === undefined ? 'The package' : `The package (${size} bytes)`;
  return new PackageCacheError(
    'too-large',
    `${subject} is over the store's limit of ${limit} bytes, so it is downloaded from the origin.`,
  );
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Gives a foreign failure a code, and leaves ours as they are. */
export function asStoreError(error: unknown): PackageCacheError {
  if (error instanceof PackageCacheError) return error;
  return new PackageCacheError('store-unavailable', `The package store failed: ${messageOf(error)}`, {
    cause: error,
  });
}

export function requireWholeNumber(name: string, value: number, least = 1): number {
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new PackageCacheError(
    'invalid-argument',
    `${name} must be a whole number of ${least} or more, not ${String(value)}.`,
  );
}
