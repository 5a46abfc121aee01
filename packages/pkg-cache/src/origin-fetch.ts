import { toWebStream } from './bytes.ts';
import { changeHeaders } from './fetch.ts';
import { type OriginPackage, replyWithPackage } from './origin.ts';

/** For fetch-style handlers: answers `HIT` or sends the package. Call it once the client is authorised. */
export async function packageResponse(
  request: Request,
  source: OriginPackage & { headers?: HeadersInit | undefined },
): Promise<Response> {
  const own = new Headers(source.headers);
  const { status, headers, body } = await replyWithPackage(
    request.method,
    (name) => request.headers.get(name),
    source,
    (name) => own.get(name),
  );
  return new Response(body ? toWebStream(body) : null, { status, headers: changeHeaders(own, headers) });
}
