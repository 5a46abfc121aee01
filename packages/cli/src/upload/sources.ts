import { type BigIntStats, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { CommandError, messageOf, UsageError } from '../errors.ts';

const MAX_FILES = 1_000_000;

export interface Source {
  file: string;
  /** As in a URL. */
  path: string;
  size: number;
}

export interface Listing {
  isFolder: boolean;
  sources: Source[];
  /** Left out on purpose. */
  skipped: { file: string; reason: string }[];
  /** Wanted, but out of reach. */
  unreadable: (Source & { error: string })[];
}

function under(prefix: string, name: string): string {
  const segment = encodeURI(name).replaceAll('?', '%3F').replaceAll('#', '%23');
  return `${prefix.replace(/\/$/, '')}/${segment}`;
}

function isSame(one: BigIntStats, other: BigIntStats | undefined): boolean {
  return one.ino === other?.ino && one.dev === other.dev;
}

function listFolder(root: string, prefix: string, store: BigIntStats | undefined): Listing {
  const listing: Listing = { isFolder: true, sources: [], skipped: [], unreadable: [] };
  const skip = (file: string, reason: string): void => void listing.skipped.push({ file, reason });

  function add(file: string, path: string, isLink: boolean): void {
    try {
      const stats = statSync(file, { bigint: true });
      if (stats.isFile()) listing.sources.push({ file, path, size: Number(stats.size) });
      else if (!stats.isDirectory()) skip(file, 'not a regular file');
      else if (isSame(stats, store)) skip(file, 'the package store itself');
      else if (isLink) skip(file, 'a link to a folder');
      else walk(file, path);
    } catch (error) {
      if (error instanceof CommandError) throw error;
      listing.unreadable.push({ file, path, size: 0, error: messageOf(error) });
    }
    if (listing.sources.length > MAX_FILES) {
      const limit = MAX_FILES.toLocaleString('en-US');
      throw new CommandError(`${root} holds over ${limit} files. Upload its folders one at a time.`);
    }
  }

  function walk(folder: string, path: string): void {
    const entries = readdirSync(folder, { withFileTypes: true });
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const file = join(folder, entry.name);
      if (entry.name.startsWith('.')) skip(file, 'hidden');
      else if (entry.name.includes('\\')) skip(file, 'a \\ in a URL is read as /');
      else add(file, under(path, entry.name), entry.isSymbolicLink());
    }
  }

  walk(root, prefix);
  return listing;
}

/** The files to upload, each with the path that it is downloaded from. */
export function listSources(target: string, path: string, storeDirectory: string | undefined): Listing {
  let stats: BigIntStats;
  try {
    stats = statSync(target, { bigint: true });
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new UsageError(`Cannot read ${target}: ${missing ? 'there is no such file' : messageOf(error)}.`);
  }
  if (stats.isFile()) {
    const full = path.endsWith('/') ? under(path, basename(target)) : path;
    const sources = [{ file: target, path: full, size: Number(stats.size) }];
    return { isFolder: false, sources, skipped: [], unreadable: [] };
  }
  if (!stats.isDirectory()) {
    throw new UsageError(`${target} is not a regular file or a folder. A pipe cannot be read twice.`);
  }
  const store = storeDirectory
    ? statSync(storeDirectory, { bigint: true, throwIfNoEntry: false })
    : undefined;
  if (isSame(stats, store)) throw new UsageError(`${target} is the package store itself.`);
  return listFolder(target, path, store);
}
