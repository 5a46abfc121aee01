import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import type { Duplex } from 'node:stream';
import { createGuard, DENIAL_HEADERS, type Denial, type MiddlewareOptions } from './guard.ts';
import { describeIncoming } from './incoming.ts';
import type { Verification } from './verify-plain.ts';

declare module 'node:http' {
  interface IncomingMessage {
    /** Set by the middleware, except on an exempt path. Only `reportOnly` lets a refusal get this far. */
    edgeAuth?: Verification;
  }
}

declare module 'node:http2' {
  interface Http2ServerRequest {
    edgeAuth?: Verification;
  }
}

type NodeRequest = IncomingMessage | Http2ServerRequest;
type NodeResponse = ServerResponse | Http2ServerResponse;

export interface NodeMiddleware {
  /** Calls `next`, never with an error, only if the request may go on. */
  (request: NodeRequest, response: NodeResponse, next: () => void): Promise<void>;
  /** The same for a server's `upgrade` event, which passes no middleware. */
  upgrade(request: IncomingMessage, socket: Duplex, next: () => void): Promise<void>;
}

/** Middleware for `node:http`, Connect and Express. It never reads the body. */
export function edgeAuth(options: MiddlewareOptions<NodeRequest>): NodeMiddleware {
  const guard = createGuard<NodeRequest>(options, describeIncoming);

  async function judge(request: NodeRequest): Promise<Denial | undefined> {
    const { verification, denial } = await guard(request);
    request.edgeAuth = verification;
    return denial;
  }

  async function middleware(request: NodeRequest, response: NodeResponse, next: () => void): Promise<void> {
    const denial = await judge(request);
    if (denial === undefined) return next();
    // A timeout may have answered while the replay store was being asked.
    if (response.headersSent) return;
    response.statusCode = denial.status;
    for (const [name, value] of Object.entries(headersOf(denial))) response.setHeader(name, value);
    response.end(denial.body);
  }

  async function upgrade(request: IncomingMessage, socket: Duplex, next: () => void): Promise<void> {
    // Node hands this socket over with no error listener, so a reset would end the process.
    socket.on('error', () => socket.destroy());
    const denial = await judge(request);
    if (denial === undefined) return socket.destroyed ? undefined : next();
    const lines = Object.entries(headersOf(denial)).map(([name, value]) => `${name}: ${value}\r\n`);
    const head = `HTTP/1.1 ${denial.status} ${denial.body}\r\n${lines.join('')}connection: close\r\n\r\n`;
    socket.end(head + denial.body, () => socket.destroy());
  }

  return Object.assign(middleware, { upgrade });
}

function headersOf(denial: Denial): Record<string, string> {
  return { ...DENIAL_HEADERS, 'content-length': String(denial.body.length) };
}
