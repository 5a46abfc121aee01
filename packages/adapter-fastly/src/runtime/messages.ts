import type { GatewayResponse } from '@edgeward/gateway';
import { discard } from './bodies.ts';
import type { ServiceEvent } from './sdk.ts';
import type { Body, FastlyRequest } from './types.ts';

const NO_BODY: ReadonlySet<number> = new Set([204, 205, 304]);

export function listOf(headers: Headers): string[] {
  const list: string[] = [];
  headers.forEach((value: string, name: string): void => {
    list.push(name, value);
  });
  return list;
}

export function pairsOf(list: readonly string[]): [string, string][] {
  const pairs: [string, string][] = [];
  for (let at = 0; at < list.length; at += 2) pairs.push([list[at] as string, list[at + 1] as string]);
  return pairs;
}

export function hasHeader(list: readonly string[], name: string): boolean {
  for (let at = 0; at < list.length; at += 2) if (list[at] === name) return true;
  return false;
}

/** The path and query of an absolute URL, just as they are written. */
export function targetOf(url: string): string {
  const start = url.indexOf('/', url.indexOf('//') + 2);
  return start < 0 ? '/' : url.slice(start);
}

export function toGatewayRequest(event: ServiceEvent): FastlyRequest {
  const { request } = event;
  const { method, url, headers } = request;
  // The runtime gives these two methods no body. HTTP/2 needs no header to announce one for the others.
  const hasBody = method !== 'GET' && method !== 'HEAD' && headers.get('content-length') !== '0';
  return {
    method,
    url,
    scheme: url.startsWith('https') ? 'https' : 'http',
    headers: listOf(headers),
    peerAddress: event.client.address,
    body: (hasBody && request.body) || undefined,
    upgrade: true,
    event,
    bodyStart: undefined,
    geo: undefined,
    device: undefined,
    handoff: undefined,
  };
}

export function toResponse({ status, headers, body }: GatewayResponse<Body>): Response {
  const empty = NO_BODY.has(status);
  if (empty && typeof body === 'object') discard(body);
  const init = {
    status,
    headers: pairsOf(headers),
    // Otherwise the runtime drops the length of a stream, and of an answer to HEAD.
    manualFramingHeaders: hasHeader(headers, 'content-length'),
  };
  return new Response(empty ? null : (body ?? null), init);
}
