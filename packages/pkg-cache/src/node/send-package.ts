import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { type ChunkReader, iterableOf, readerOf } from '../bytes.ts';
import { type OriginPackage, replyWithPackage } from '../origin.ts';
import type { PackageBytes } from '../store.ts';
import { toReadable } from './bodies.ts';

/** Reads the first chunk now, so that a missing file fails while an error page can still be sent. */
async function started(bytes: PackageBytes): Promise<ChunkReader> {
  const reader = readerOf(bytes);
  const first = [await reader.read()];
  return { read: async () => (first.length > 0 ? first.pop() : reader.read()), cancel: reader.cancel };
}

/**
 * For node:http and Express: answers `HIT` or sends the package. Call it once the client is authorised.
 * If it rejects before `response.headersSent`, the response is untouched.
 */
export async function sendPackage(
  request: IncomingMessage,
  response: ServerResponse,
  source: OriginPackage,
): Promise<{ hit: boolean }> {
  const { hit, status, headers, body } = await replyWithPackage(
    request.method ?? 'GET',
    (name) => request.headers[name]?.toString(),
    source,
    (name) => response.getHeader(name)?.toString(),
  );
  const stream = body && !(body instanceof Uint8Array) ? await started(body) : undefined;
  response.statusCode = status;
  for (const [name, value] of Object.entries(headers)) {
    if (value === undefined) response.removeHeader(name);
    else response.setHeader(name, value);
  }
  if (stream === undefined) response.end(body);
  else {
    await pipeline(toReadable(iterableOf(stream)), response).catch((error: NodeJS.ErrnoException) => {
      // A client that hangs up is not the application's failure.
      if (!/^ERR_STREAM_(PREMATURE_CLOSE|UNABLE_TO_PIPE)$/.test(error.code ?? '')) throw error;
      stream.cancel();
    });
  }
  return { hit };
}
