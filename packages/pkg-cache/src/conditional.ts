import { entityTag } from './digest.ts';
import type { ByteRange, PackageInfo } from './store.ts';

export type HeaderReader = (name: string) => string | null | undefined;

/** Lower-case names to set, or with `undefined`, to remove. */
export type HeaderChanges = Record<string, string | undefined>;

export interface Selection {
  status: 200 | 206 | 304 | 412 | 416;
  headers: HeaderChanges;
  /** False for HEAD, and for every status that carries no bytes. */
  hasBody: boolean;
  range?: ByteRange;
}

const SINGLE_RANGE = /^bytes=\s*(\d*)-(\d*)$/i;

/** `undefined` stands for a header to ignore: malformed, in another unit, or with several ranges. */
function parseRange(header: string, size: number): ByteRange | 'unsatisfiable' | undefined {
  const [, first = '', last = ''] = SINGLE_RANGE.exec(header.trim()) ?? [];
  if (first === '') {
    if (last === '') return undefined;
    if (Number(last) === 0) return 'unsatisfiable';
    return size === 0 ? undefined : { start: Math.max(0, size - Number(last)), end: size - 1 };
  }
  const start = Number(first);
  const end = last === '' ? Number.POSITIVE_INFINITY : Number(last);
  if (end < start) return undefined;
  return start >= size ? 'unsatisfiable' : { start, end: Math.min(end, size - 1) };
}

function listsTag(header: string, accepted: readonly string[]): boolean {
  return header.split(',').some((tag) => tag.trim() === '*' || accepted.includes(tag.trim()));
}

/** Decides what a GET or HEAD of a package gets, in the order of RFC 9110, section 13.2.2. */
export function selectBytes(
  method: string,
  header: HeaderReader,
  { digest, size }: PackageInfo,
  lastModified?: string | null,
): Selection {
  const etag = entityTag(digest);
  const headers: HeaderChanges = { etag, 'accept-ranges': 'bytes', 'content-length': '0' };
  const ifMatch = header('if-match');
  const since = ifMatch ? undefined : header('if-unmodified-since');
  const newerBy = since ? Date.parse(lastModified ?? '') - Date.parse(since) : 0;
  if (newerBy > 0 || (ifMatch && !listsTag(ifMatch, [etag]))) return { status: 412, headers, hasBody: false };
  if (listsTag(header('if-none-match') ?? '', [etag, `W/${etag}`])) {
    return { status: 304, headers: { ...headers, 'content-length': undefined }, hasBody: false };
  }

  const ifRange = header('if-range')?.trim();
  // With no dates to compare, the part that the client holds may be of another version.
  const sameVersion = ifRange ? ifRange === etag || ifRange === lastModified : !Number.isNaN(newerBy);
  const mayResume = method === 'GET' && sameVersion;
  const range = mayResume ? parseRange(header('range') ?? '', size) : undefined;
  if (range === 'unsatisfiable') {
    return { status: 416, headers: { ...headers, 'content-range': `bytes */${size}` }, hasBody: false };
  }
  if (range === undefined) {
    return {
      status: 200,
      headers: { ...headers, 'content-length': String(size) },
      hasBody: method === 'GET',
    };
  }
  headers['content-length'] = String(range.end - range.start + 1);
  headers['content-range'] = `bytes ${range.start}-${range.end}/${size}`;
  return { status: 206, headers, hasBody: true, range };
}
