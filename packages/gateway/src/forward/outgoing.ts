import { EDGE_AUTH_HEADERS } from '@edgeward/edge-auth';
import type { Backend } from '@edgeward/graph-schema';
import type { Decision } from '@edgeward/interpreter';
import { type Exchange, Refusal } from '../exchange.ts';
import {
  applyEdits,
  foldUnderscores,
  getHeader,
  HOP_BY_HOP,
  joinRepeats,
  nominatedBy,
  removeHeader,
} from '../headers.ts';
import type { BackendRequest, HeaderList } from '../platform.ts';

const PSEUDONYM = 'edgeward';
/** More passes through an Edgeward than any real chain has: a backend must point back at the edge. */
const MAX_HOPS = 8;

/** Only the edge may say these. */
const RESERVED: readonly string[] = [...EDGE_AUTH_HEADERS, 'pkg-art-digest'];
const NEVER_COPIED: ReadonlySet<string> = new Set([...HOP_BY_HOP, ...RESERVED, 'host', 'via']);
const REBUILT: ReadonlySet<string> = new Set([
  'forwarded',
  'x-forwarded-for',
  'x-forwarded-host',
  'x-forwarded-proto',
]);

/** The request as the backend will see it, but for its signature. */
export function buildOutgoing<Body>(exchange: Exchange<Body>, decision: Decision): BackendRequest<Body> {
  const { request } = exchange;
  const { backend, requestHeaders: edits } = decision;
  const target = decision.target as string;
  const headers = copyEndToEnd(exchange);
  const clientHost = (exchange.peerIsTrusted && exchange.get('x-forwarded-host')) || exchange.host;
  addForwarding(exchange, headers, clientHost);

  let host = backend ? hostOf(backend) : exchange.host;
  if (edits) {
    applyEdits(headers, edits);
    host = getHeader(headers, 'host') || host;
    for (const { name } of edits) if (name === 'host' || RESERVED.includes(name)) removeHeader(headers, name);
  }
  return {
    backend,
    method: request.method,
    target: exchange.context.platform.wireTarget?.(target, request) ?? target,
    host,
    headers,
    body: request.body,
    upgrade: asksForWebSocket(exchange) ? 'websocket' : undefined,
    cache: decision.cache,
    clientHost,
    edits,
    mayFailOver: decision.resumable === true,
    signAgain: undefined,
  };
}

/** Other upgrades, `h2c` above all, would open a tunnel for requests that no rule sees. */
export function asksForWebSocket<Body>(exchange: Exchange<Body>): boolean {
  const { upgrade, method } = exchange.request;
  return (
    upgrade === true && method === 'GET' && exchange.get('upgrade')?.trim().toLowerCase() === 'websocket'
  );
}

function hostOf({ overrideHost, host, port, useTLS }: Backend): string {
  if (overrideHost) return overrideHost;
  const name = host.includes(':') ? `[${host}]` : host;
  return port === (useTLS ? 443 : 80) ? name : `${name}:${port}`;
}

function claimsOrigin(name: string): boolean {
  return name.startsWith('x-forwarded-') || name === 'forwarded' || name === 'x-real-ip';
}

function copyEndToEnd<Body>(exchange: Exchange<Body>): HeaderList {
  const { peerIsTrusted } = exchange;
  const judged = exchange.rules?.program.needs.headers;
  const received = joinRepeats(exchange.headers, judged);
  const nominated = nominatedBy(exchange.get('connection'));
  const headers: HeaderList = [];
  for (let at = 0; at < received.length; at += 2) {
    const name = received[at] as string;
    const folded = foldUnderscores(name);
    if (NEVER_COPIED.has(folded)) continue;
    if (claimsOrigin(folded) && (!peerIsTrusted || folded !== name || REBUILT.has(name))) continue;
    // The backend must see what the rules saw: no more by another spelling, and no less by `Connection`.
    if (folded !== name && judged?.has(folded) && !judged.has(name)) continue;
    if (nominated?.has(name) && !judged?.has(name) && name !== 'content-length' && !claimsOrigin(name))
      continue;
    const value = received[at + 1] as string;
    headers.push(name, name === 'max-forwards' ? oneHopFewer(exchange.request.method, value) : value);
  }
  return headers;
}

/** RFC 9110, 7.6.2. */
function oneHopFewer(method: string, value: string): string {
  if ((method !== 'OPTIONS' && method !== 'TRACE') || !/^\d{1,9}$/.test(value)) return value;
  if (Number(value) > 0) return `${Number(value) - 1}`;
  throw new Refusal(method === 'OPTIONS' ? 204 : 501, 'max-forwards', 'Not implemented');
}

function addForwarding<Body>(exchange: Exchange<Body>, headers: HeaderList, clientHost: string): void {
  const { peer = 'unknown', peerIsTrusted, host, request } = exchange;
  const via = exchange.get('via');
  if (via !== undefined && via.split(PSEUDONYM).length > MAX_HOPS) {
    throw new Refusal(508, 'loop', 'The request is going round in a loop');
  }
  const node = peer.includes(':') ? `"[${peer}]"` : peer;
  const hop = `for=${node};host="${host}";proto=${request.scheme}`;
  headers.push('x-forwarded-for', peerIsTrusted ? extend(exchange.get('x-forwarded-for'), peer) : peer);
  headers.push('x-forwarded-proto', exchange.scheme);
  if (clientHost !== '') headers.push('x-forwarded-host', clientHost);
  headers.push('forwarded', peerIsTrusted ? extend(earlierHops(exchange), hop) : hop);
  headers.push('via', extend(via, `${request.httpVersion ?? '1.1'} ${PSEUDONYM}`));
}

/** Most proxies write only `X-Forwarded-For` and pass a client's `Forwarded` on, so it is made anew. */
function earlierHops<Body>({ clientIp = 'unknown', peer, scheme }: Exchange<Body>): string | undefined {
  if (clientIp === peer) return undefined;
  return `for=${clientIp.includes(':') ? `"[${clientIp}]"` : clientIp};proto=${scheme}`;
}

function extend(list: string | undefined, item: string): string {
  return list ? `${list}, ${item}` : item;
}
