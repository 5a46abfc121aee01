import { isDigest } from './digest.ts';
import { PackageCacheError } from './errors.ts';
import { digestOf } from './sha256.ts';

function decodeEscapes(run: string): string {
  try {
    return decodeURIComponent(run);
  } catch {
    return run;
  }
}

/** The path as rules see it: decoded once, with dot segments resolved and repeated slashes merged. */
export function normalizePath(url: string): string {
  const sent = url.replace(/^https?:\/\/[^/?#]*/i, '').replace(/[?#].*$/s, '');
  const parts = sent.replace(/(?:%[0-9a-f]{2})+/gi, decodeEscapes).split(/[/\\]/);
  const segments: string[] = [];
  for (const part of parts) {
    if (part === '..') segments.pop();
    else if (part !== '.') segments.push(part);
  }
  const last = parts.at(-1);
  if (last === '.' || last === '..') segments.push('');
  return `/${segments.join('/')}`.replace(/\/{2,}/g, '/');
}

/**
 * The store key for a download: the hex SHA-256 of its normalised path.
 * `url` is a path or an absolute URL as a client sends it, not yet decoded. Host and query play no part.
 */
export function packageKey(url: string): Promise<string> {
  return digestOf(new TextEncoder().encode(normalizePath(url)));
}

/** Keys become file names and parts of URLs, so a store takes nothing else. */
export function requireKey(key: string): string {
  if (isDigest(key)) return key;
  throw new PackageCacheError('invalid-argument', 'A store key is 64 hex digits: make it with packageKey().');
}
