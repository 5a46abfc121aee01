import type { CachePolicy } from '@edgeward/interpreter';
import { getHeader, withLowerCaseNames } from './headers.ts';
import type { BackendRequest, BackendResponse } from './platform.ts';

export type CacheRule = Extract<CachePolicy, { mode: 'configure' }>;

/** The terms on which a response may be kept. Times are in seconds. */
export interface Terms {
  lifetime: number;
  staleWhileRevalidate: number;
  /** How old it was on arrival. */
  age: number;
  /** The origin allows it to answer requests that carry `Authorization`. */
  isPublic: boolean;
  vary: string[];
  surrogateKeys: string[];
}

const STORABLE_STATUSES = new Set([200, 203, 204, 300, 301, 308, 404, 410]);
/** These reach the backend and may shape its answer, though it will not name them in `Vary`. */
const KEYED_HEADERS = ['x-forwarded-host', 'x-forwarded-proto', 'x-forwarded-port'];

function directives(header: string | undefined): Map<string, string> {
  const found = new Map<string, string>();
  for (const part of header?.toLowerCase().split(',') ?? []) {
    const [name = '', value = ''] = part.split('=', 2);
    if (!found.has(name.trim())) found.set(name.trim(), value.trim().replaceAll('"', ''));
  }
  return found;
}

/** A malformed number means no time at all (RFC 9111, 4.2.1). */
function seconds(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  return /^\d+$/.test(text) ? Number(text) : 0;
}

function untilExpires(headers: readonly string[], now: number): number | undefined {
  const expires = getHeader(headers, 'expires');
  if (expires === undefined) return undefined;
  const date = Date.parse(getHeader(headers, 'date') ?? '') || now;
  return /[a-z]/i.test(expires) ? (Date.parse(expires) - date) / 1000 || 0 : 0;
}

/** Names what is asked for. An unsafe request to it drops every copy. */
export function resourceKey({ backend, host, clientHost, target }: BackendRequest<unknown>): string {
  const origin =
    backend === undefined ? '' : `${backend.name} ${backend.useTLS} ${backend.host} ${backend.port}`;
  return `${origin}\n${host}\n${clientHost}\n${target}`;
}

/** Names what the rules made of the request, so that two paths through a graph never share a copy. */
export function treatmentKey(outgoing: BackendRequest<unknown>, rule: CacheRule): string {
  const { headers, edits = [], backend } = outgoing;
  return JSON.stringify([
    backend?.nodeId,
    rule.ttlSeconds,
    rule.staleWhileRevalidateSeconds,
    rule.surrogateKeys,
    KEYED_HEADERS.map((name) => getHeader(headers, name)),
    edits.map(({ name }) => [name, getHeader(headers, name)]),
  ]);
}

/**
 * `undefined` for a response that must not be shared. A rule sets how long, never whether.
 * `request` is a `BackendRequest`'s headers.
 */
export function termsFor(
  request: readonly string[],
  response: BackendResponse<unknown>,
  rule: CacheRule,
  now: number,
): Terms | undefined {
  const headers = withLowerCaseNames(response.headers);
  const control = directives(getHeader(headers, 'cache-control'));
  const surrogate = directives(getHeader(headers, 'surrogate-control'));
  const vary = [...directives(getHeader(headers, 'vary')).keys()].filter((name) => name !== '');
  const forbidden =
    !STORABLE_STATUSES.has(response.status) ||
    ['private', 'no-store', 'no-cache'].some((name) => control.has(name) || surrogate.has(name)) ||
    directives(getHeader(request, 'cache-control')).has('no-store') ||
    vary.includes('*') ||
    getHeader(headers, 'set-cookie') !== undefined ||
    getHeader(headers, 'content-type')?.toLowerCase().startsWith('text/event-stream');
  if (forbidden) return undefined;

  const shared = seconds(surrogate.get('max-age') ?? control.get('s-maxage'));
  const stated = shared ?? seconds(control.get('max-age')) ?? untilExpires(headers, now) ?? 0;
  const isPublic = control.has('public') || shared !== undefined;
  if (!isPublic && getHeader(request, 'authorization') !== undefined) return undefined;
  // An origin that says nothing may have made this page for the cookie's owner.
  const vouchedFor = isPublic || stated > 0 || vary.includes('cookie');
  if (!vouchedFor && getHeader(request, 'cookie') !== undefined) return undefined;

  const age = seconds(getHeader(headers, 'age')?.split(',', 1)[0]) ?? 0;
  const lifetime = rule.ttlSeconds ?? stated - age;
  if (lifetime <= 0) return undefined;
  const mustRevalidate = control.has('must-revalidate') || control.has('proxy-revalidate');
  const statedGrace = mustRevalidate ? 0 : (seconds(control.get('stale-while-revalidate')) ?? 0);
  const ownKeys = getHeader(headers, 'surrogate-key')?.match(/[^\s,]+/g) ?? [];
  return {
    lifetime,
    staleWhileRevalidate: rule.staleWhileRevalidateSeconds ?? statedGrace,
    age,
    isPublic,
    vary,
    surrogateKeys: [...rule.surrogateKeys, ...ownKeys],
  };
}
