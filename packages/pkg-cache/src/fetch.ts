import type { HeaderChanges } from './conditional.ts';
import { createPackageCache, type PackageCacheOptions } from './edge.ts';
import { type OriginAnswer, webBodies } from './exchange.ts';

export interface PackageFetchOptions extends PackageCacheOptions {
  /** Keeps a fill alive on platforms that stop work once the response has been sent. */
  waitUntil?: ((work: Promise<void>) => void) | undefined;
}

export type PackageFetch = (input: Request | string | URL, init?: RequestInit) => Promise<Response>;

interface FetchedAnswer extends OriginAnswer<ReadableStream<Uint8Array>> {
  response: Response;
}

export function changeHeaders(original: HeadersInit | undefined, changes: HeaderChanges): Headers {
  const headers = new Headers(original);
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) headers.delete(name);
    else headers.set(name, value);
  }
  return headers;
}

/** Wraps a `fetch` that reaches the origin, so that packages come from the store when the origin agrees. */
export function withPackageCache(
  fetchOrigin: (request: Request) => Response | Promise<Response>,
  options: PackageFetchOptions,
): PackageFetch {
  const cache = createPackageCache({ ...options, bodies: webBodies });

  return async (input: Request | string | URL, init?: RequestInit): Promise<Response> => {
    const request = input instanceof Request && init === undefined ? input : new Request(input, init);
    const { answer, status, headers, body } = await cache.handle<FetchedAnswer>({
      method: request.method,
      url: request.url,
      header: (name) => request.headers.get(name),
      waitUntil: options.waitUntil,
      async send(changes: HeaderChanges): Promise<FetchedAnswer> {
        const headers = changeHeaders(request.headers, changes);
        const response = await fetchOrigin(new Request(request, { headers, cache: 'no-store' }));
        const header = (name: string): string | null => response.headers.get(name);
        return { response, status: response.status, header, body: response.body };
      },
    });
    if (body === answer.body && Object.keys(headers).length === 0) return answer.response;
    // Without `manualFramingHeaders`, Fastly drops the length of a stream. Others ignore the option.
    const responseInit = {
      status,
      headers: changeHeaders(answer.response.headers, headers),
      manualFramingHeaders: status !== 304 && !('content-length' in headers && !headers['content-length']),
    };
    return new Response(body, responseInit);
  };
}
