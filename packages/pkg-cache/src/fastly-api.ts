export interface FastlyApiOptions {
  /** A Fastly API token that may write to the store. */
  token: string;
  /** Default `https://api.fastly.com`. Plain HTTP is taken for loopback only. */
  endpoint?: string | undefined;
  /** For each call, its body included. Default 120,000. */
  timeoutMs?: number | undefined;
}

/** Makes one attempt. It resolves for a success or a 404, and throws `FastlyApiError` for the rest. */
export type FastlyCall = (method: string, path: string, init?: RequestInit) => Promise<Response>;

/** Its message never holds the token. */
export class FastlyApiError extends Error {
  override readonly name = 'FastlyApiError';
  /** All but `settings` and `refused` may pass by themselves. */
  readonly code: 'settings' | 'timeout' | 'unreachable' | 'unavailable' | 'refused';
  readonly status: number | undefined;
  /** How long the API asked its caller to wait. */
  readonly retryAfterMs: number | undefined;

  constructor(code: FastlyApiError['code'], message: string, status?: number, retryAfterMs?: number) {
    super(message);
    this.code = code;
    this.status = status;
    this.retryAfterMs = retryAfterMs;
  }
}

const MAX_DETAIL_LENGTH = 300;

function parseEndpoint(endpoint: string): string {
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  const loopback = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(url?.hostname ?? '');
  if (url?.protocol === 'https:' || (url?.protocol === 'http:' && loopback)) {
    return `${url.origin}${url.pathname.replace(/\/$/, '')}`;
  }
  throw new FastlyApiError('settings', 'The Fastly API endpoint must be an https:// URL.');
}

function retryAfterMs({ status, headers }: Response): number | undefined {
  const asked = headers.get('retry-after') ?? '';
  if (/^\d+$/.test(asked)) return Number(asked) * 1000;
  // The hourly budget's reset time comes with every write, even when another limit was the one met.
  const spent = status === 429 && headers.get('fastly-ratelimit-remaining') === '0';
  const until = Date.parse(asked) || (spent ? Number(headers.get('fastly-ratelimit-reset')) * 1000 : 0);
  return until > 0 ? Math.max(0, until - Date.now()) : undefined;
}

/** The words in any of the API's error shapes, without a token or a stored value that it may have echoed. */
function detailOf(body: string, token: string): string {
  let words: unknown[];
  try {
    const parsed = JSON.parse(body);
    const entries = [parsed, ...(Array.isArray(parsed?.errors) ? parsed.errors : [])];
    words = entries.flatMap((entry) => [entry, entry?.msg, entry?.title, entry?.detail, entry?.reason]);
  } catch {
    words = body.trimStart().startsWith('<') ? [] : [body];
  }
  return [...new Set(words.filter((word) => typeof word === 'string' && word !== ''))]
    .join(': ')
    .replaceAll(token, '[token]')
    .replace(/[\w+/=%]{65,}/g, '[data]')
    .replace(/[\p{C}\s]+/gu, ' ')
    .trim()
    .slice(0, MAX_DETAIL_LENGTH);
}

async function failureOf(response: Response, token: string): Promise<FastlyApiError> {
  const { status } = response;
  const detail = detailOf(await response.text().catch(() => ''), token);
  const wait = retryAfterMs(response);
  let message = `Fastly's API answered ${status}${detail && ` (${detail})`}.`;
  if (status === 401 || status === 403) message += ' Check the API token: its expiry, scope and role.';
  else if (wait !== undefined) message += ` It asks for a wait of ${Math.ceil(wait / 1000)} s.`;
  const passing = status === 408 || status === 429 || status >= 500;
  return new FastlyApiError(passing ? 'unavailable' : 'refused', message, status, wait);
}

export function createFastlyCall(options: FastlyApiOptions): FastlyCall {
  const token = String(options.token ?? '').trim();
  // Checked here because `fetch` would quote a bad header value, and so the token, in its error.
  if (!/^[\x21-\x7e]+$/.test(token)) {
    throw new FastlyApiError('settings', 'The Fastly API token is empty or has stray characters.');
  }
  const endpoint = parseEndpoint(options.endpoint ?? 'https://api.fastly.com');

  return async (method: string, path: string, init: RequestInit = {}): Promise<Response> => {
    const response = await fetch(`${endpoint}${path}`, {
      ...init,
      method,
      headers: { ...init.headers, 'fastly-key': token },
      // Following a redirect would hand the token to another host.
      redirect: 'manual',
      signal: AbortSignal.timeout(options.timeoutMs ?? 120_000),
    }).catch((error: Error & { cause?: { code?: string; message?: string } }) => {
      const reason = error.cause?.message || error.cause?.code || error.message;
      const code = error.name === 'TimeoutError' ? 'timeout' : 'unreachable';
      throw new FastlyApiError(code, `Fastly's API at ${endpoint} did not answer (${reason}).`);
    });
    if (response.ok || response.status === 404) return response;
    throw await failureOf(response, token);
  };
}
