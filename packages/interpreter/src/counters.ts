import type { RateCounters, RateLimitCheck, RateLimitResult } from './types.ts';

export interface MemoryCountersOptions {
  /** The time in milliseconds. */
  now: () => number;
  /** How many clients are remembered, over all nodes. Defaults to 100,000. */
  maxKeys?: number;
}

export interface MemoryCounters extends RateCounters {
  /** How many keys are remembered. */
  readonly size: number;
}

/** The number admitted, then a time and a count for each record, oldest first. */
type History = number[];

interface Table {
  windowMs: number;
  limit: number;
  histories: Map<string, History>;
}

/** Hits this close together share a record, which bounds the memory for a key whatever its limit. */
const RECORDS_PER_WINDOW = 60;
const LONGEST_KEY = 80;
const FIRST_SWEEP = 1024;
const ADMITTED: RateLimitResult = Object.freeze({ exceeded: false });

/**
 * Sliding-window counters in bounded memory: no window ever admits more than the limit.
 * Refused requests do not count. Keep one across reloads, and the counts survive them.
 */
export function createMemoryCounters({ now, maxKeys = 100_000 }: MemoryCountersOptions): MemoryCounters {
  if (!Number.isInteger(maxKeys) || maxKeys < 1)
    throw new RangeError('maxKeys must be a whole number above 0.');
  const tables = new Map<string, Table>();
  let size = 0;
  let sweepAt = Math.min(FIRST_SWEEP, maxKeys);

  function makeRoom(time: number): void {
    for (const [nodeId, table] of tables) {
      size -= evict(table, size, (history: History): boolean => expire(history, time - table.windowMs) === 0);
      if (table.histories.size === 0) tables.delete(nodeId);
    }
    // A flood on one node must not wipe another's counts, nor free a client that is being refused.
    const kept = Math.floor(maxKeys * 0.9);
    const largestFirst = [...tables.values()].sort(
      (a: Table, b: Table): number => b.histories.size - a.histories.size,
    );
    for (const table of largestFirst) {
      for (const below of [Math.min(2, table.limit), table.limit, Number.POSITIVE_INFINITY]) {
        size -= evict(table, size - kept, (history: History): boolean => (history[0] as number) < below);
      }
    }
    sweepAt = Math.min(Math.max(FIRST_SWEEP, 2 * size), maxKeys);
  }

  function hit({ nodeId, key: wholeKey, limit, windowSeconds }: RateLimitCheck): RateLimitResult {
    const time = now();
    const key = wholeKey.length > LONGEST_KEY ? digest(wholeKey) : wholeKey;
    let history = tables.get(nodeId)?.histories.get(key);
    if (history === undefined && size >= sweepAt) makeRoom(time);
    const windowMs = windowSeconds * 1000;
    let table = tables.get(nodeId);
    if (table === undefined) {
      table = { windowMs, limit, histories: new Map() };
      tables.set(nodeId, table);
    }
    table.windowMs = windowMs;
    table.limit = limit;
    if (history === undefined) {
      history = [1, time, 1];
      table.histories.set(key, history);
      size++;
      return ADMITTED;
    }
    if (expire(history, time - windowMs) >= limit) {
      const wait = Math.ceil((freedAt(history, limit) + windowMs - time) / 1000);
      return { exceeded: true, retryAfterSeconds: Math.min(wait, windowSeconds) };
    }
    record(history, time, windowMs / RECORDS_PER_WINDOW);
    return ADMITTED;
  }

  return {
    hit,
    get size(): number {
      return size;
    },
  };
}

/** Drops the records from `cutoff` and before, and gives the count that is left. */
function expire(history: History, cutoff: number): number {
  let end = 1;
  for (; end < history.length && (history[end] as number) <= cutoff; end += 2) {
    (history[0] as number) -= history[end + 1] as number;
  }
  if (end > 1) history.splice(1, end - 1);
  return history[0] as number;
}

/** A shared record takes the time of its latest hit, so it errs towards refusing. */
function record(history: History, time: number, slotMs: number): void {
  const last = history.length - 2;
  (history[0] as number)++;
  if (last > 0 && Math.floor((history[last] as number) / slotMs) >= Math.floor(time / slotMs)) {
    history[last] = Math.max(history[last] as number, time);
    (history[last + 1] as number)++;
  } else history.push(time, 1);
}

/** The time of the record whose expiry brings the count below the limit. */
function freedAt(history: History, limit: number): number {
  let at = 1;
  for (
    let left = (history[0] as number) - (history[2] as number);
    left >= limit;
    left -= history[at + 1] as number
  ) {
    at += 2;
  }
  return history[at] as number;
}

/** Removes up to `most` histories, oldest first, and gives their number. */
function evict({ histories }: Table, most: number, may: (history: History) => boolean): number {
  let removed = 0;
  for (const [key, history] of histories) {
    if (removed >= most) break;
    if (may(history) && histories.delete(key)) removed++;
  }
  return removed;
}

/** Not cryptographic: to collide with someone's key, one would have to know it, and could then just send it. */
function digest(key: string): string {
  let a = 0x811c9dc5;
  let b = key.length;
  for (let at = 0; at < key.length; at++) {
    const code = key.charCodeAt(at);
    a = Math.imul(a ^ code, 0x01000193);
    b = Math.imul(b ^ code, 0x5bd1e995);
    b ^= b >>> 15;
  }
  return `#${key.length}:${a}:${b}`;
}
