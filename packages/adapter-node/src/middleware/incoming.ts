import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import type { Admission } from '@edgeward/gateway';
import { discardBody } from '../body.ts';
import { filterHeaders } from '../header-list.ts';
import { encodeRawBytes, NodeRequest } from '../inbound/request.ts';
import { inSafeOrder, respond } from '../inbound/respond.ts';
import { editRequest, followResponse, setGiven, urlFor } from './admitted.ts';
import { type Answer, bodyAlreadyRead, type Guard, type Passage, passageOf } from './guard.ts';

/** Routers add `originalUrl` and `route`. */
type Routed = IncomingMessage & { originalUrl?: string; route?: unknown; edgeward?: Passage };

/** A request inside an application, as its client sent it. */
export class IncomingRequest extends NodeRequest {
  constructor(message: Routed, response: ServerResponse, watched = false) {
    super(message, response, watched);
    this.url = encodeRawBytes(message.originalUrl ?? this.url);
    if (message.httpVersionMajor !== 2) return;
    const { authority = '', stream } = message as unknown as Http2ServerRequest;
    const named = filterHeaders(this.headers, (name: string): boolean => name[0] !== ':' && name !== 'host');
    this.headers = ['host', authority, ...named];
    this.body = stream.endAfterHeaders ? undefined : message;
  }

  /** A parser that came first has taken the body, or is taking it. */
  get bodyIsTaken(): boolean {
    return this.body !== undefined && (this.message.readableDidRead || this.message.readableFlowing === true);
  }

  override peekBody(bytes: number): Promise<Uint8Array> {
    return this.bodyIsTaken ? Promise.reject(new Error('the body was already read')) : super.peekBody(bytes);
  }
}

/**
 * Calls `answer` with the gateway's answer, or makes the request ready for the application and calls
 * `next`. Both happen at once unless the rules had to wait.
 */
export function judgeIncoming(
  guard: Guard,
  request: IncomingRequest,
  answer: (answer: Answer) => void,
  next: () => void,
): void {
  const settle = (result: Answer | Admission): void => {
    const refusal = 'admitted' in result ? letIn(guard, request, result) : result;
    if (refusal) answer(refusal);
    else next();
  };
  const result = misuse(guard, request) ?? guard.intercept(request);
  // Out of the promise, so that a handler's exception is what it would have been without us.
  if (result instanceof Promise)
    void result.then((ready: Answer | Admission): void => process.nextTick(settle, ready));
  else settle(result);
}

function misuse(guard: Guard, { message, bodyIsTaken }: IncomingRequest): Answer | undefined {
  if (bodyIsTaken && guard.wantsBody()) return bodyAlreadyRead(guard);
  if (message.httpVersionMajor !== 2 || !guard.proxies()) return undefined;
  return guard.misused('http2-proxy', "Middleware cannot proxy for an HTTP/2 server. Pass backends: 'next'.");
}

function letIn(guard: Guard, request: IncomingRequest, admission: Admission): Answer | undefined {
  const message: Routed = request.message;
  const url = urlFor(admission.target, message.url ?? '/', request.url);
  if (url === undefined || (url !== message.url && message.route !== undefined)) {
    admission.finish(500);
    return guard.misused(
      'rewrite-after-routing',
      'A rule rewrote its path after the router had used it. Mount Edgeward at the root, before any route.',
    );
  }
  message.url = url;
  message.edgeward = passageOf(admission);
  if (admission.headers) editRequest(message, request.headers, admission.headers);
  if (request.upgrade) admission.finish(101);
  else followResponse(request.response, admission);
  return undefined;
}

/** Sends an answer on a response that earlier middleware may have given headers of its own. */
export function answerIncoming(request: IncomingRequest, answer: Answer): void {
  const { message, response } = request;
  const { status, headers, body } = answer;
  // A timeout may have answered while the rules or the backend were awaited.
  if (response.headersSent) {
    if (typeof body === 'object') discardBody(body);
  } else if (status === 101) respond(request, answer);
  else {
    setGiven(response, inSafeOrder(headers));
    if (message.httpVersionMajor === 2) response.writeHead(status).end(body);
    else respond(request, { ...answer, headers: [] });
  }
}
