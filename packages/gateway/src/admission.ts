import type { Decision, HeaderEdit } from '@edgeward/interpreter';
import { ACTION_HEADER, actionOf } from './answers.ts';
import { type Exchange, Refusal } from './exchange.ts';
import { applyEdits, HOP_BY_HOP, joinRepeats, setHeader } from './headers.ts';
import { report } from './logging/report.ts';
import type { HeaderList } from './platform.ts';
import type { Admission } from './types.ts';

const DOT_SEGMENT = /^[^?#]*[/\\](?:\.|%2e){1,2}(?:[/\\?#]|$)/i;

/** Hands a request to the application, with what it needs to see the request that the rules judged. */
export function admit<Body>(exchange: Exchange<Body>, decision: Decision): Admission {
  // The rules judged `/admin/../a` as `/a`, but a router may already have sent it towards `/admin`.
  if (DOT_SEGMENT.test(exchange.url)) throw new Refusal(400, 'dot-segment', 'The path has a dot segment');
  return {
    admitted: true,
    target: decision.target as string,
    clientIp: exchange.clientIp,
    decision,
    headers: editedHeaders(exchange, decision),
    responseEdits: responseEdits(exchange, decision),
    finish: (status: number): void => report(exchange, status),
  };
}

function editedHeaders<Body>(exchange: Exchange<Body>, { requestHeaders }: Decision): HeaderList | undefined {
  const hostIsInTarget = exchange.url !== exchange.request.url;
  const judged = joinRepeats(exchange.headers, exchange.rules?.program.needs.headers);
  if (!requestHeaders && !hostIsInTarget && judged === exchange.headers) return undefined;
  const headers = judged.slice();
  if (hostIsInTarget) setHeader(headers, 'host', exchange.host);
  if (requestHeaders) applyEdits(headers, requestHeaders);
  return headers;
}

function responseEdits<Body>({ rules }: Exchange<Body>, decision: Decision): HeaderEdit[] {
  const edits =
    decision.responseHeaders?.filter(({ name }: HeaderEdit): boolean => !HOP_BY_HOP.has(name)) ?? [];
  if (rules?.program.settings.actionHeader !== false) {
    edits.unshift({ operation: 'set', name: ACTION_HEADER, value: actionOf(decision) });
  }
  return edits;
}
