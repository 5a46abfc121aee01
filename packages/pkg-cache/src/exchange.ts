import { discardBytes, toWebStream } from './bytes.ts';
import type { HeaderChanges, HeaderReader } from './conditional.ts';
import type { PackageBytes } from './store.ts';

/** How the cache handles a host's bodies. It never reads one that it only passes on. */
export interface BodyAdapter<Body> {
  from(bytes: PackageBytes): Body;
  /** Used only to fill the store, and to check a download whose encoding label is in doubt. */
  read(body: Body): PackageBytes;
  /** Drops an answer's body, which is nearly always empty. */
  discard(body: Body): void;
}

export const webBodies: BodyAdapter<ReadableStream<Uint8Array>> = {
  from: toWebStream,
  read: (body) => body,
  discard: discardBytes,
};

/** What the cache needs of the origin's answer. A host adds what it likes, and gets it back. */
export interface OriginAnswer<Body> {
  status: number;
  /** Takes a lower-case name. */
  header: HeaderReader;
  body: Body | null;
}

/** One client request, and the way to its origin. */
export interface PackageExchange<Body, Answer extends OriginAnswer<Body>> {
  method: string;
  /** The path or URL as the client sent it, not decoded. */
  url: string;
  /** The client's headers, by lower-case name. */
  header: HeaderReader;
  /**
   * Sends the request with these header changes, past every HTTP cache. GET and HEAD may be sent
   * more than once, so sign each afresh. A rejection reaches the caller of `handle` as it is.
   */
  send(changes: HeaderChanges): Promise<Answer>;
  /** For platforms that stop work once the response has been sent. */
  waitUntil?: ((work: Promise<void>) => void) | undefined;
}

/** The response: `status` and `body`, under `answer`'s headers with `headers` applied to them. */
export interface PackageResult<Body, Answer> {
  /** `bypass` is a method other than GET and HEAD; `error` is a 502 made here. */
  outcome: 'hit' | 'miss' | 'bypass' | 'error';
  answer: Answer;
  status: number;
  /** Its `content-length` is exact, and must reach the client for HEAD too. */
  headers: HeaderChanges;
  /** If this fails midway, cut the connection: the client must not see a clean end. */
  body: Body | null;
}
