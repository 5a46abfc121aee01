import { messageOf, PackageCacheError, requireWholeNumber } from './errors.ts';

export interface FastlyApiOptions {
  /** A Fastly API token that may write to the store. */
  token: string;
  /** Default `https://api.fastly.com`. Plain HTTP is taken for loopback only. */
  endpoint?: string | undefined;
  /** For each call, its body included. Default 120,000. */
  timeoutMs?: number | undefined;
}

/** Resolves for a success or a 404, and throws for the rest. */
export type FastlyCall = (method: string, path: string, init?: RequestInit) => Promise<Response>;

const MAX_DETAIL_LENGTH = 200;

function parseEndpoint(endpoint: string): string {
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  const loopback = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(url?.hostname ?? '');
  if (url?.protocol === 'https:' || (url?.protocol === 'http:' && loopback)) {
    return `${url.origin}${url.pathname.replace(/\/$/, '')}`;
  }
  throw new PackageCacheError('invalid-argument', 'The Fastly API endpoint must be an https:// URL.');
}

function retryAfterMs({ status, headers }: Response): number | undefined {
  const seconds = headers.get('retry-after') ?? '';
  if (/^\d+$/.test(seconds)) return Number(seconds) * 1000;
  const reset = Number(headers.get('fastly-ratelimit-reset'));
  const spent = status === 429 && headers.get('fastly-ratelimit-remaining') === '0';
  return spent && reset > 0 ? Math.max(0, reset * 1000 - Date.now()) : undefined;
}

/** Fastly's error bodies come in several shapes, or none. */
async function detailOf(response: Response): Promise<string> {
  try {
    const { msg, title, detail, errors } = await response.json();
    const parts = [msg, title, detail, errors?.[0]?.reason, errors?.[0]?.detail];
    return parts.filter((part) => typeof part === 'string' && part !== '').join(': ');
  } catch {
    return '';
  }
}

export function createFastlyCall(options: FastlyApiOptions): FastlyCall {
  const token = String(options.token ?? '').trim();
  // Checked here because `fetch` would quote a bad header value, and so the token, in its error.
  if (!/^[\x21-\x7e]+$/.test(token)) {
    throw new PackageCacheError('invalid-argument', 'The Fastly API token is empty or has stray characters.');
  }
  const endpoint = parseEndpoint(options.endpoint ?? 'https://api.fastly.com');
  const timeoutMs = requireWholeNumber('timeoutMs', options.timeoutMs ?? 120_000);

  return async (method: string, path: string, init: RequestInit = {}): Promise<Response> => {
    const response = await fetch(`${endpoint}${path}`, {
      ...init,
      method,
      headers: { ...init.headers, 'fastly-key': token },
      // Following a redirect would hand the token to another host.
      redirect: 'manual',
      signal: AbortSignal.timeout(timeoutMs),
    }).catch((cause: Error) => {
      const code = cause.name === 'TimeoutError' ? 'store-timeout' : 'store-unavailable';
      throw new PackageCacheError(code, `Fastly's API did not answer: ${messageOf(cause.cause ?? cause)}`);
    });
    const { status } = response;
    if (response.ok || status === 404) return response;

    const detail = (await detailOf(response))
      .replaceAll(token, '[token]')
      .replace(/\p{Cc}/gu, ' ')
      .slice(0, MAX_DETAIL_LENGTH);
    const wait = retryAfterMs(response);
    const advice =
      status === 401 || status === 403
        ? ' Check the API token and its access to the store.'
        : wait === undefined
          ? ''
          : ` It asks for a wait of ${Math.ceil(wait / 1000)} s.`;
    const message = `Fastly's API answered ${status}${detail && ` (${detail})`}.${advice}`;
    if (status === 413) throw new PackageCacheError('too-large', `The package is too large. ${message}`);
    const passing = status === 408 || status === 429 || status >= 500;
    throw new PackageCacheError(passing ? 'store-unavailable' : 'store-refused', message, {
      retryAfterMs: wait,
    });
  };
}
