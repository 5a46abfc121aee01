import type { BigIntStats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { damaged, hashFile, type Layout, stampOf } from './entry-file.ts';

/** A failing disk changes bytes without changing a stamp, so no proof is kept for longer. */
const PROOF_LIFETIME_MS = 10 * 60_000;
const MAX_REMEMBERED = 50_000;

/**
 * File times advance in ticks, and two writes in one tick leave the same stamp. Hashing starts
 * only once the tick is over, so that any write which it misses changes the stamp.
 */
async function waitOutTick({ ctimeNs, ctimeMs }: BigIntStats): Promise<void> {
  const tickMs = ctimeNs % 1_000_000_000n === 0n ? 2000 : 20;
  const remaining = Math.min(tickMs, tickMs - (Date.now() - Number(ctimeMs)));
  if (remaining > 0) await sleep(remaining);
}

/** Remembers one result for each file, for as long as the file's stamp stays the same. */
export class StampedMemo<Value> {
  private readonly results = new Map<string, { stamp: string; expires: number; value: Promise<Value> }>();

  known(file: string, stats: BigIntStats): Promise<Value> | undefined {
    const known = this.results.get(file);
    return known?.stamp === stampOf(stats) && Date.now() < known.expires ? known.value : undefined;
  }

  /** Callers that arrive while `compute` runs share it. A failure is not remembered. */
  get(file: string, stats: BigIntStats, compute: () => Promise<Value>): Promise<Value> {
    const known = this.known(file, stats);
    if (known) return known;

    const result = { stamp: stampOf(stats), expires: Date.now() + PROOF_LIFETIME_MS, value: compute() };
    this.results.delete(file);
    this.results.set(file, result);
    result.value.catch(() => this.results.get(file) === result && this.results.delete(file));
    for (const oldest of this.results.keys()) {
      if (this.results.size <= MAX_REMEMBERED) break;
      this.results.delete(oldest);
    }
    return result.value;
  }
}

export interface OpenEntry {
  file: string;
  handle: FileHandle;
  /** As the file was when it was last proved. */
  stats: BigIntStats;
  layout: Layout;
}

/** Hashes each version of a file once in this process; after that, its stamp stands in for the hash. */
export class EntryChecks {
  private readonly digests = new StampedMemo<string>();

  async requireIntact({ file, handle, stats, layout }: OpenEntry): Promise<void> {
    const found = await this.digests.get(file, stats, async () => {
      await waitOutTick(stats);
      return hashFile(handle, layout.offset, layout.size);
    });
    if (found !== layout.digest) throw damaged(file, `its bytes have SHA-256 ${found}, not ${layout.digest}`);
  }

  /** Throws if what has been read since `requireIntact` may not be what it proved. */
  async requireUnchanged(entry: OpenEntry): Promise<void> {
    const stats = await entry.handle.stat({ bigint: true });
    if (stampOf(stats) === stampOf(entry.stats)) return;
    if (stats.mtimeNs !== entry.stats.mtimeNs || stats.size !== entry.stats.size) {
      throw damaged(entry.file, 'it was written to during a download');
    }
    // Eviction and replacement move only `ctime`, but so does a write that puts `mtime` back.
    await this.requireIntact({ ...entry, stats });
    entry.stats = stats;
  }
}
