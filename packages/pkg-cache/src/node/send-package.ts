import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { type OriginPackage, replyWithPackage } from '../origin.ts';
import { toReadable } from './bodies.ts';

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
  response.statusCode = status;
  for (const [name, value] of Object.entries(headers)) {
    if (value === undefined) response.removeHeader(name);
    else response.setHeader(name, value);
  }
  if (body === undefined || body instanceof Uint8Array) response.end(body);
  else {
    const stream = toReadable(body);
    await pipeline(stream, response).catch((error: NodeJS.ErrnoException) => {
      // A client that hangs up is not the application's failure.
      if (!/^ERR_STREAM_(PREMATURE_CLOSE|UNABLE_TO_PIPE)$/.test(error.code ?? '')) throw error;
      stream.destroy();
    });
  }
  return { hit };
}
