import { readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ignore } from '../bytes.ts';
import { HEADER_BYTES } from './entry-file.ts';

/** Nothing else in the directory is ever counted or removed. */
const OWN_FILE = /^([0-9a-f]{64})\.(pkg|used|[0-9a-f]{16}\.partial)$/;
/** A partial file that has not grown for this long belongs to a writer that died. */
const ABANDONED_MS = 15 * 60_000;
const USE_INTERVAL_MS = 60_000;
const MAX_REMEMBERED_USES = 50_000;
/** The directory is listed again once this share of it is new, so a write costs the same at any size. */
const SLACK = 0.02;
const STAT_BATCH = 16;

interface Usage {
  key: string;
  size: number;
  usedAt: number;
}

export function entryFile(directory: string, key: string): string {
  return join(directory, `${key}.pkg`);
}

export async function removeEntry(directory: string, key: string): Promise<void> {
  await rm(entryFile(directory, key), { force: true });
  await rm(join(directory, `${key}.used`), { force: true });
}

/** Lists the entries, least recently used first, and clears away what dead writers left. */
async function listEntries(directory: string): Promise<Usage[]> {
  const entries: Usage[] = [];
  const uses = new Map<string, number>();
  async function inspect(name: string): Promise<void> {
    const [, key, kind] = OWN_FILE.exec(name) ?? [];
    if (key === undefined) return;
    const stats = await stat(join(directory, name)).catch(ignore);
    if (!stats?.isFile()) return;
    if (kind === 'pkg')
      entries.push({ key, size: Math.max(0, stats.size - HEADER_BYTES), usedAt: stats.mtimeMs });
    else if (kind === 'used') uses.set(key, stats.mtimeMs);
    else if (Date.now() - stats.mtimeMs > ABANDONED_MS) await rm(join(directory, name)).catch(ignore);
  }
  const names = await readdir(directory);
  for (let start = 0; start < names.length; start += STAT_BATCH) {
    await Promise.all(names.slice(start, start + STAT_BATCH).map(inspect));
  }
  for (const entry of entries) {
    entry.usedAt = Math.max(entry.usedAt, uses.get(entry.key) ?? 0);
    uses.delete(entry.key);
  }
  for (const orphan of uses.keys()) await rm(join(directory, `${orphan}.used`)).catch(ignore);
  return entries.sort((a, b) => a.usedAt - b.usedAt);
}

/** Keeps a directory under its cap. It takes no lock: at worst, two processes both make room. */
export class Eviction {
  private readonly directory: string;
  private readonly maxBytes: number;
  private readonly notedUses = new Map<string, number>();
  /** What may still be written before the directory is listed again. */
  private allowance = { bytes: 0, entries: 0 };
  private sweeping: Promise<void> = Promise.resolve();

  constructor(directory: string, maxBytes: number) {
    this.directory = directory;
    this.maxBytes = maxBytes;
  }

  /** Touches a file beside the entry, since touching the entry itself would void its proof. */
  async noteUse(key: string): Promise<void> {
    if (Date.now() - (this.notedUses.get(key) ?? 0) < USE_INTERVAL_MS) return;
    if (this.notedUses.size >= MAX_REMEMBERED_USES) this.notedUses.clear();
    this.notedUses.set(key, Date.now());
    await writeFile(join(this.directory, `${key}.used`), '').catch(ignore);
  }

  afterWrite(key: string, size: number): Promise<void> {
    this.notedUses.delete(key);
    const turn = this.sweeping.then(() => {
      this.allowance.bytes -= size;
      this.allowance.entries -= 1;
      return this.allowance.bytes < 0 || this.allowance.entries < 0 ? this.sweep(key) : undefined;
    });
    this.sweeping = turn.catch(ignore);
    return turn;
  }

  private async sweep(justWritten: string): Promise<void> {
    const entries = await listEntries(this.directory);
    const spareEntries = Math.floor(entries.length * SLACK);
    let total = entries.reduce((sum, { size }) => sum + size, 0);
    // A large directory frees a little extra, or every later write would list it again.
    const target = total > this.maxBytes && spareEntries > 0 ? this.maxBytes * (1 - SLACK) : this.maxBytes;
    for (const { key, size } of entries) {
      if (total <= target) break;
      if (key === justWritten) continue;
      await removeEntry(this.directory, key);
      total -= size;
    }
    this.allowance = {
      bytes: Math.min(this.maxBytes - total, this.maxBytes * SLACK),
      // Far below the cap, what other processes have added matters less.
      entries: total < this.maxBytes / 2 && spareEntries > 0 ? entries.length : spareEntries,
    };
  }
}
