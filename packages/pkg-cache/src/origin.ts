import { discardBytes, iterableOf, readerOf, sliceBytes } from './bytes.ts';
import { type HeaderChanges, type HeaderReader, selectBytes } from './conditional.ts';
import { DIGEST_HEADER, HIT_HEADER, parseDigest } from './digest.ts';
import { PackageCacheError, requireWholeNumber } from './errors.ts';
import type { PackageBytes } from './store.ts';
import { readAsText, requireBytes } from './verify.ts';

/** A package as the origin has it on record. */
export interface OriginPackage {
  /** SHA-256, as hex or as an integrity string with a `sha256-` entry. */
  digest: string;
  /** Produces the whole package. It is not called on a hit. */
  body(): PackageBytes | Promise<PackageBytes>;
  /** With it, a streamed package has a `Content-Length` and can be resumed from the origin too. */
  size?: number | undefined;
  /** Defaults to a type already set on the response, or else `application/octet-stream`. */
  contentType?: string | undefined;
}

export interface OriginReply {
  hit: boolean;
  status: number;
  headers: HeaderChanges;
  body: PackageBytes | undefined;
}

/** Whether the edge holds exactly the recorded package, given the request's `Pkg-Art-Digest`. */
export function edgeHasPackage(offered: string | string[] | null | undefined, recorded: string): boolean {
  return offered === parseDigest(recorded);
}

function wrongSize(size: number | undefined): PackageCacheError {
  return new PackageCacheError(
    'invalid-argument',
    `size is ${size}, but body() gave another number of bytes.`,
  );
}

/**
 * Reads one chunk ahead. A missing file then fails while an error page can still be sent, and a
 * stream of the wrong length fails before it could pass for complete.
 */
async function startStream(bytes: PackageBytes, size: number | undefined): Promise<PackageBytes> {
  const reader = readerOf(bytes);
  let received = 0;
  async function take(): Promise<Uint8Array | undefined> {
    const chunk = await reader.read();
    received += chunk?.length ?? 0;
    const isText = chunk !== undefined && !(chunk instanceof Uint8Array);
    const fits = size === undefined || (chunk === undefined ? received === size : received <= size);
    if (fits && !isText) return chunk;
    reader.cancel();
    throw isText ? readAsText() : wrongSize(size);
  }
  let ahead = await take();
  return iterableOf({
    async read(): Promise<Uint8Array | undefined> {
      const chunk = ahead;
      if (chunk !== undefined) ahead = await take();
      return chunk;
    },
    cancel: reader.cancel,
  });
}

/** The origin side of the protocol, apart from any framework. `existing` reads the response so far. */
export async function replyWithPackage(
  method: string,
  header: HeaderReader,
  source: OriginPackage,
  existing: HeaderReader,
): Promise<OriginReply> {
  const digest = parseDigest(source.digest);
  if (source.size !== undefined) requireWholeNumber('size', source.size, 0);
  const headers: HeaderChanges = {
    [DIGEST_HEADER]: digest,
    'content-type': source.contentType ?? existing('content-type') ?? 'application/octet-stream',
    // A shared cache would skip authorisation, and compression would hide the bytes behind a label.
    'cache-control': existing('cache-control') ?? 'private, no-transform',
  };
  const isDownload = method === 'GET' || method === 'HEAD';
  if (isDownload && header(DIGEST_HEADER) === digest) {
    // Whatever the application allows, no cache may hand this empty answer to a plain client.
    const vary = [existing('vary'), 'Pkg-Art-Digest'].filter(Boolean).join(', ');
    Object.assign(headers, { [HIT_HEADER]: 'HIT', 'content-length': '0', vary });
    return { hit: true, status: 200, headers, body: undefined };
  }

  let body = source.size === undefined ? requireBytes(await source.body()) : undefined;
  const size = body instanceof Uint8Array ? body.length : source.size;
  // Conditions apply to downloads alone, and a range needs a known size.
  const condition: HeaderReader = (name) =>
    isDownload && (name !== 'range' || size !== undefined) ? header(name) : undefined;
  const info = { digest, size: size ?? 0 };
  const selection = selectBytes(isDownload ? method : 'GET', condition, info, existing('last-modified'));
  Object.assign(headers, selection.headers);
  if (size === undefined && selection.status === 200) {
    Object.assign(headers, { 'content-length': undefined, 'accept-ranges': undefined });
  }
  if (!selection.hasBody) {
    if (body !== undefined) discardBytes(body);
    return { hit: false, status: selection.status, headers, body: undefined };
  }
  body ??= requireBytes(await source.body());
  if (!(body instanceof Uint8Array)) body = await startStream(body, size);
  else if (body.length !== size) throw wrongSize(size);
  return { hit: false, status: selection.status, headers, body: sliceBytes(body, selection.range) };
}
