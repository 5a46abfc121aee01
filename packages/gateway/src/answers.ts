import type { Decision } from '@edgeward/interpreter';
import type { Exchange } from './exchange.ts';
import { applyEdits, setHeader } from './headers.ts';
import type { GatewayResponse, HeaderList } from './platform.ts';

export const ACTION_HEADER = 'x-vce-action';
const PLAIN_TEXT = 'text/plain; charset=utf-8';
const NOT_PRINTABLE_ASCII = /[^ -~]/;
const encoder = new TextEncoder();

/** An answer of the gateway's own. It depends on who asked, so no cache may keep it. */
export function textAnswer<Body>(
  exchange: Exchange<Body>,
  status: number,
  text: string,
  contentType: string = PLAIN_TEXT,
): GatewayResponse<Body> {
  const headers = ['cache-control', 'no-store'];
  if (status === 204 || status === 304) return { status, headers, body: undefined };
  const body = status === 205 ? '' : text;
  const length = NOT_PRINTABLE_ASCII.test(body) ? encoder.encode(body).length : body.length;
  headers.push('content-type', contentType, 'content-length', `${length}`);
  headers.push('x-content-type-options', 'nosniff');
  return { status, headers, body: exchange.request.method === 'HEAD' || body === '' ? undefined : body };
}

/** Answers a `block`, `redirect` or `noMatch`. */
export function decidedAnswer<Body>(exchange: Exchange<Body>, decision: Decision): GatewayResponse<Body> {
  let response: GatewayResponse<Body>;
  if (decision.outcome === 'redirect') {
    const headers = ['location', decision.location as string, 'content-length', '0'];
    response = { status: decision.status as number, headers, body: undefined };
  } else {
    response = textAnswer(exchange, decision.status as number, decision.message ?? '');
    if (decision.retryAfter !== undefined) response.headers.push('retry-after', `${decision.retryAfter}`);
  }
  decorate(exchange, response.headers);
  return response;
}

/** Adds the rules' response headers to one of our own pages, whose headers it needs to work. */
export function decorateUnderneath<Body>(exchange: Exchange<Body>, response: GatewayResponse<Body>): void {
  const own = response.headers;
  response.headers = [];
  decorate(exchange, response.headers);
  for (let at = 0; at < own.length; at += 2) {
    setHeader(response.headers, own[at] as string, own[at + 1] as string);
  }
}

/** Adds `X-VCE-Action` and applies the rules' edits. */
export function decorate<Body>(exchange: Exchange<Body>, headers: HeaderList): void {
  const { decision, rules } = exchange;
  if (!decision) return;
  if (rules?.program.settings.actionHeader !== false) headers.push(ACTION_HEADER, actionOf(decision));
  if (decision.responseHeaders) applyEdits(headers, decision.responseHeaders);
}

export function actionOf(decision: Decision): string {
  switch (decision.outcome) {
    case 'forward':
      return `routed:${headerSafe(decision.backend?.name ?? '')}`;
    case 'allow':
      return 'allowed';
    case 'block':
      return 'blocked';
    case 'redirect':
      return `redirect:${decision.status}`;
    case 'challenge':
      return 'challenged';
    case 'noMatch':
      return 'nomatch';
  }
}

function headerSafe(text: string): string {
  if (!NOT_PRINTABLE_ASCII.test(text)) return text;
  return Array.from(encoder.encode(text), (byte: number): string =>
    byte >= 0x20 && byte < 0x7f
      ? String.fromCharCode(byte)
      : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`,
  ).join('');
}
