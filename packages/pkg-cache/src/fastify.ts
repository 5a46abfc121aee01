import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { toReadable } from './node/bodies.ts';
import { type OriginPackage, replyWithPackage } from './origin.ts';

/** The parts of Fastify's request and reply that are used, so that Fastify is no dependency. */
interface RequestLike {
  method: string;
  headers: IncomingHttpHeaders;
}

interface ReplyLike {
  code(status: number): unknown;
  getHeader(name: string): number | string | string[] | undefined;
  header(name: string, value: string): unknown;
  removeHeader(name: string): unknown;
  send(payload?: unknown): unknown;
}

/** For Fastify: answers `HIT` or sends the package. Return or await it once the client is authorised. */
export async function sendPackage(
  request: RequestLike,
  reply: ReplyLike,
  source: OriginPackage,
): Promise<void> {
  const { hit, status, headers, body } = await replyWithPackage(
    request.method,
    (name) => request.headers[name]?.toString(),
    source,
    (name) => reply.getHeader(name)?.toString(),
  );
  reply.code(status);
  for (const [name, value] of Object.entries(headers)) {
    if (value === undefined) reply.removeHeader(name);
    else reply.header(name, value);
  }
  // Fastify's HEAD routes replace the length with the payload's, unless the payload is a stream.
  const empty = request.method === 'HEAD' && status === 200 && !hit ? Readable.from([]) : undefined;
  // A reply is a thenable that settles once it has been sent.
  await reply.send(body === undefined ? empty : toReadable(body));
}
