/** Remembers the nonces of accepted requests. Share one between all the processes of an origin. */
export interface ReplayStore {
  /**
   * Atomically records `nonce` for at least `ttlMs` (a whole number) and says whether it was new, as
   * Redis's `SET key 1 NX PX ttlMs` does. A store that cannot tell must throw: the request is refused.
   */
  claim(nonce: string, ttlMs: number): boolean | Promise<boolean>;
}

export interface MemoryReplayStoreOptions {
  /** Defaults to 500,000. */
  maxEntries?: number;
  /** The clock, in milliseconds. Defaults to `Date.now`. */
  now?: () => number;
}

const SWEEP_INTERVAL_MS = 1000;

/** A store for one process. When full it throws, since forgetting a live nonce would allow a replay. */
export function createMemoryReplayStore(options: MemoryReplayStoreOptions = {}): ReplayStore {
  const { maxEntries = 500_000, now = (): number => Date.now() } = options;
  if (!Number.isSafeInteger(maxEntries) || maxEntries < 1) {
    throw new RangeError('edge-auth: maxEntries must be a whole number, 1 or more.');
  }
  const expiries = new Map<string, number>();
  let sweptAt = Number.NEGATIVE_INFINITY;

  return {
    claim(nonce: string, ttlMs: number): boolean {
      const time = now();
      if (Math.abs(time - sweptAt) >= SWEEP_INTERVAL_MS) {
        sweptAt = time;
        expiries.forEach((expiry, key) => {
          if (expiry < time) expiries.delete(key);
        });
      }
      // A copy, because a substring would keep its whole header alive.
      const key = JSON.stringify(nonce);
      const expiry = expiries.get(key);
      if (expiry !== undefined && expiry >= time) return false;
      if (expiry === undefined && expiries.size >= maxEntries) {
        throw new Error(`edge-auth: the replay store is full (${maxEntries} nonces). Raise maxEntries.`);
      }
      expiries.set(key, time + ttlMs);
      return true;
    },
  };
}
