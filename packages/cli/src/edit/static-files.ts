import { readdir, readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { CommandError } from '../errors.ts';

export interface StaticFile {
  type: string;
  body: Buffer;
}

const TYPES: Readonly<Record<string, string>> = {
  '.css': 'text/css; charset=utf-8',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain; charset=utf-8',
  '.woff2': 'font/woff2',
};

/** Reads the app once, by URL path. No request ever turns into a path on disk. */
export async function loadStaticFiles(directory: string): Promise<Map<string, StaticFile>> {
  const files = new Map<string, StaticFile>();
  const names = await readdir(directory, { recursive: true }).catch(() => {
    throw new CommandError(
      `The editor's files are missing from ${directory}. In a checkout, run "npm run build".`,
    );
  });
  for (const name of names) {
    const type = TYPES[extname(name)];
    const path = name === 'index.html' ? '/' : `/${name.replaceAll('\\', '/')}`;
    if (type) files.set(path, { type, body: await readFile(join(directory, name)) });
  }
  return files;
}
