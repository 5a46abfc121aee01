import { type ChunkReader, iterableOf, readerOf } from './bytes.ts';
import { checkDownload } from './checked-download.ts';
import { type HeaderChanges, type HeaderReader, selectBytes } from './conditional.ts';
import { DIGEST_HEADER, HIT_HEADER, namedDigest, SERVED_HEADER } from './digest.ts';
import { PackageCacheError, requireWholeNumber } from './errors.ts';
import type { BodyAdapter, OriginAnswer, PackageExchange, PackageResult } from './exchange.ts';
import { createFiller } from './fill.ts';
import { guardStore, type Report } from './guarded-store.ts';
import { normalizePath, packageKey } from './key.ts';
import type { PackageStore, StoredPackage } from './store.ts';

export interface PackageCacheOptions {
  store: PackageStore;
  /** Store a download whose answer names its digest. Off by default. */
  fill?: boolean | undefined;
  /** How long the store may take before the origin is used instead. Default 1000. */
  timeoutMs?: number | undefined;
  /** Hears of store trouble and refused fills, which clients do not notice. */
  onError?: ((error: PackageCacheError, path: string) => void) | undefined;
}

export interface PackageCache<Body> {
  handle<Answer extends OriginAnswer<Body>>(
    exchange: PackageExchange<Body, Answer>,
  ): Promise<PackageResult<Body, Answer>>;
}

const NO_DIGEST: HeaderChanges = { [DIGEST_HEADER]: undefined };
/** Only a whole package can be checked against its digest. */
const WHOLE_AND_UNENCODED: HeaderChanges = {
  ...NO_DIGEST,
  'accept-encoding': 'identity',
  range: undefined,
  'if-range': undefined,
};

/** These describe the body that the origin sent, so they go when the client gets another. */
const ORIGIN_BODY_HEADERS: HeaderChanges = {
  'content-encoding': undefined,
  'content-range': undefined,
  'transfer-encoding': undefined,
  'content-md5': undefined,
  'content-digest': undefined,
  'repr-digest': undefined,
  digest: undefined,
  etag: undefined,
};

const UNEXPECTED_HIT = 'The origin answered HIT to a request that offered no digest.';

function isHit({ status, header }: OriginAnswer<unknown>): boolean {
  if (status !== 200 || header(SERVED_HEADER)) return false;
  return /(?:^|,)\s*HIT\s*(?:,|$)/i.test(header(HIT_HEADER) ?? '');
}

/** A named package under a `Content-Encoding` was either compressed again or only labelled so. */
function hasDoubtfulLabel({ status, header }: OriginAnswer<unknown>): boolean {
  const encoding = header('content-encoding')?.trim().toLowerCase();
  if (!encoding || encoding === 'identity') return false;
  return (status === 200 || status === 206) && namedDigest(header) !== undefined;
}

function declaredSize(header: HeaderReader): number | undefined {
  const length = header('content-length') ?? '';
  return /^\d{1,15}$/.test(length) ? Number(length) : undefined;
}

/** The edge side of the protocol for any kind of body. Keep one for each store, not one per request. */
export function createPackageCache<Body>(
  options: PackageCacheOptions & { bodies: BodyAdapter<Body> },
): PackageCache<Body> {
  const { bodies, onError } = options;
  if (typeof options.store?.get !== 'function') {
    throw new PackageCacheError('invalid-argument', 'store must be a package store.');
  }
  const timeoutMs = requireWholeNumber('timeoutMs', options.timeoutMs ?? 1000);
  const store = guardStore(options.store, timeoutMs);
  const filler = options.fill ? createFiller(options.store, timeoutMs) : undefined;

  function discard({ body }: OriginAnswer<Body>): void {
    if (body !== null) bodies.discard(body);
  }

  async function serveStored<Answer extends OriginAnswer<Body>>(
    { method, header }: PackageExchange<Body, Answer>,
    entry: StoredPackage,
    answer: Answer,
    report: Report,
  ): Promise<PackageResult<Body, Answer> | undefined> {
    const confirmed = !answer.header(DIGEST_HEADER) || namedDigest(answer.header) === entry.digest;
    const selection = selectBytes(method, header, entry, answer.header('last-modified'));
    const headers = { ...ORIGIN_BODY_HEADERS, ...selection.headers, [SERVED_HEADER]: '1' };
    const result = { outcome: 'hit', answer, status: selection.status, headers, body: null } as const;
    if (!confirmed || !selection.hasBody) {
      entry.release?.();
      return confirmed ? result : undefined;
    }
    const bytes = await store.open(entry, selection.range, report);
    return bytes && { ...result, body: bodies.from(bytes) };
  }

  /** The client's range out of the origin's whole package, if its length is known and the range holds. */
  function cutPart(
    { method, header }: Pick<PackageExchange<Body, OriginAnswer<Body>>, 'method' | 'header'>,
    answer: OriginAnswer<Body>,
    body: Body,
    digest: string,
    report: Report,
  ): { status: number; headers: HeaderChanges; body: Body } | undefined {
    const size = declaredSize(answer.header);
    if (size === undefined) return undefined;
    const info = { digest, size };
    const { status, headers, range } = selectBytes(method, header, info, answer.header('last-modified'));
    if (range === undefined) return undefined;
    const reader = checkDownload(readerOf(bodies.read(body)), info, report, range);
    return { status, headers: { ...ORIGIN_BODY_HEADERS, ...headers }, body: bodies.from(iterableOf(reader)) };
  }

  function refuseHit<Answer extends OriginAnswer<Body>>(
    method: string,
    answer: Answer,
  ): PackageResult<Body, Answer> {
    const text = new TextEncoder().encode(`${UNEXPECTED_HIT}\n`);
    const headers = {
      ...ORIGIN_BODY_HEADERS,
      ...NO_DIGEST,
      [HIT_HEADER]: undefined,
      'content-disposition': undefined,
      'content-type': 'text/plain; charset=utf-8',
      'content-length': String(text.length),
      'cache-control': 'no-store',
    };
    return {
      outcome: 'error',
      answer,
      status: 502,
      headers,
      body: method === 'GET' ? bodies.from(text) : null,
    };
  }

  async function handle<Answer extends OriginAnswer<Body>>(
    exchange: PackageExchange<Body, Answer>,
  ): Promise<PackageResult<Body, Answer>> {
    const { method, url } = exchange;
    if (method !== 'GET' && method !== 'HEAD') {
      const answer = await exchange.send(NO_DIGEST);
      return { outcome: 'bypass', answer, status: answer.status, headers: {}, body: answer.body };
    }
    const report: Report = (error) => {
      try {
        onError?.(error, normalizePath(url));
      } catch {
        // A faulty listener must not fail a download.
      }
    };

    const key = await packageKey(url);
    const entry = await store.get(key, report);
    let answer: Answer;
    try {
      answer = await exchange.send({ [DIGEST_HEADER]: entry?.digest });
    } catch (error) {
      entry?.release?.();
      throw error;
    }

    const repair = entry !== undefined && isHit(answer);
    if (repair) {
      discard(answer);
      const served = await serveStored(exchange, entry, answer, report);
      if (served) return served;
      answer = await exchange.send(NO_DIGEST);
    } else entry?.release?.();

    const askAgain = method === 'GET' && !isHit(answer) && hasDoubtfulLabel(answer);
    const owesPart = askAgain && answer.status === 206;
    if (askAgain) {
      discard(answer);
      answer = await exchange.send(WHOLE_AND_UNENCODED);
    }
    if (isHit(answer)) {
      discard(answer);
      report(new PackageCacheError('unexpected-hit', UNEXPECTED_HIT));
      return refuseHit(method, answer);
    }

    const { status, body } = answer;
    const passed: PackageResult<Body, Answer> = { outcome: 'miss', answer, status, headers: {}, body };
    const digest = method === 'GET' && status === 200 ? namedDigest(answer.header) : undefined;
    if (digest === undefined || body === null) return passed;
    const part = owesPart ? cutPart(exchange, answer, body, digest, report) : undefined;
    if (part) return { ...passed, ...part };

    // A label that stays after asking for no encoding is false. The digest then proves the bytes, and
    // the length goes too, because a `fetch` may already have decoded them.
    const mislabelled = hasDoubtfulLabel(answer);
    if (mislabelled) passed.headers = { 'content-encoding': undefined, 'content-length': undefined };
    const download = (): ChunkReader => {
      const reader = readerOf(bodies.read(body));
      return mislabelled ? checkDownload(reader, { digest }, report) : reader;
    };
    const expected = { digest, size: mislabelled ? undefined : declaredSize(answer.header) };
    const filling = filler?.({ key, expected, repair, report, waitUntil: exchange.waitUntil }, download);
    const reader = filling ?? (mislabelled ? download() : undefined);
    return reader ? { ...passed, body: bodies.from(iterableOf(reader)) } : passed;
  }

  return { handle };
}
