import { randomUUID } from 'node:crypto';
import { link, open, readlink, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { CommandError, messageOf } from './errors.ts';

export interface WriteOptions {
  /** `false` refuses to replace a file. */
  overwrite?: boolean;
  /** Permissions for a new file. One that is replaced keeps its own. */
  mode?: number;
}

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: 'permission is denied',
  EEXIST: 'it already exists',
  EISDIR: 'it is a folder',
  ELOOP: 'its symbolic links go round in a circle',
  ENOENT: 'its folder does not exist',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of its path is not a folder',
  EROFS: 'the file system is read-only',
};

/** The file that symbolic links lead to, whether or not it exists yet. */
async function followLinks(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    const next = await readlink(path).catch(() => undefined);
    return next === undefined ? path : followLinks(resolve(await realpath(dirname(path)), next));
  }
}

async function write(path: string, data: string | Uint8Array, options: WriteOptions): Promise<void> {
  const { overwrite = true, mode = 0o666 } = options;
  const old = overwrite ? await stat(path).catch(() => undefined) : undefined;
  // A pipe or a device is written to, never replaced.
  if (old && !old.isFile()) return writeFile(path, data);

  const target = overwrite ? await followLinks(path) : path;
  const temporary = join(dirname(target), `.edgeward-${randomUUID()}.tmp`);
  const file = await open(temporary, 'wx', old ? 0o600 : mode);
  try {
    try {
      await file.writeFile(data);
      if (old) {
        // Only a privileged user may give a file away; for others it stays their own.
        await file.chown(old.uid, old.gid).catch(() => undefined);
        await file.chmod(old.mode);
      }
      await file.sync();
    } finally {
      await file.close();
    }
    if (overwrite) return await rename(temporary, target);
    // A hard link fails if the name is taken. Some file systems have none; there, `wx` does the same.
    await link(temporary, target).catch(() => writeFile(target, data, { flag: 'wx', mode }));
  } finally {
    await rm(temporary, { force: true });
  }
}

/** Writes a file whole or not at all, through any symbolic link. Throws a `CommandError` with the cause. */
export async function writeFileAtomic(
  path: string,
  data: string | Uint8Array,
  options: WriteOptions = {},
): Promise<void> {
  try {
    await write(path, data, options);
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new CommandError(`Cannot write ${path}: ${cause}.`, { cause: error });
  }
}
