import { once } from 'node:events';
import {
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type OutgoingHttpHeaders,
  request,
  type Server,
  type ServerResponse,
} from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  bytes: Buffer;
  text: string;
}

export interface Ask {
  method?: string;
  headers?: OutgoingHttpHeaders;
  /** An array is sent chunked, a piece at a time. */
  body?: string | Buffer | (string | Buffer)[];
}

/** Resolves at the response's head. Unlike `fetch`, it sends the path and headers exactly as given. */
export async function open(url: string, path: string, ask: Ask = {}): Promise<IncomingMessage> {
  const { hostname, port } = new URL(url);
  const method = ask.method ?? (ask.body === undefined ? 'GET' : 'POST');
  const outgoing = request({ host: hostname, port, path, method, headers: ask.headers, agent: false });
  const answered = once(outgoing, 'response');
  // A server may answer and close before it has read the whole body.
  outgoing.on('error', () => {});
  if (Array.isArray(ask.body)) for (const piece of ask.body) outgoing.write(piece);
  outgoing.end(Array.isArray(ask.body) ? undefined : ask.body);
  return (await answered)[0];
}

export async function send(url: string, path: string, ask: Ask = {}): Promise<Reply> {
  const response = await open(url, path, ask);
  const bytes = await buffer(response);
  return { status: response.statusCode as number, headers: response.headers, bytes, text: bytes.toString() };
}

/** Sends a request and resets the connection. A server in this process finds both waiting. */
export async function sendAndReset(url: string, path: string): Promise<void> {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  await once(socket, 'connect');
  socket.write(`GET ${path} HTTP/1.1\r\nHost: app.test\r\n\r\n`);
  await once(socket.resetAndDestroy(), 'close');
}

export async function listen(server: Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

export async function close(server: Server): Promise<void> {
  server.closeAllConnections();
  await new Promise((resolve) => server.close(resolve));
}

export interface Seen {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export type Responder = (request: IncomingMessage, response: ServerResponse, seen: Seen) => void;

/** An origin that records each request, body and all, and answers as `respond` says. */
export async function startOrigin() {
  const answerOk: Responder = (_, response) => response.end('from the origin');
  const server = createServer(async (incoming, response) => {
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const seen = {
      method: incoming.method as string,
      url: incoming.url as string,
      headers: incoming.headers,
      body,
    };
    origin.seen.push(seen);
    origin.respond(incoming, response, seen);
  });
  // Idle connections stay, so that no test meets one as it closes.
  server.keepAliveTimeout = 0;
  const port = await listen(server);
  const origin = {
    server,
    port,
    url: `http://127.0.0.1:${port}`,
    seen: [] as Seen[],
    respond: answerOk,
    get last(): Seen {
      const seen = origin.seen.at(-1);
      if (!seen) throw new Error('No request reached the origin.');
      return seen;
    },
    reset() {
      origin.seen = [];
      origin.respond = answerOk;
    },
    close: () => close(server),
  };
  return origin;
}

export type Origin = Awaited<ReturnType<typeof startOrigin>>;

/**
 * A loopback port that refuses connections. It is the near end of a connection of our own, so no
 * other test can be given it to listen on in the meantime.
 */
export async function reserveClosedPort() {
  const server = createServer();
  server.headersTimeout = 0;
  server.requestTimeout = 0;
  const socket = connect({ port: await listen(server), host: '127.0.0.1', localAddress: '127.0.0.1' });
  await once(socket, 'connect');
  socket.on('error', () => {});
  return {
    port: socket.localPort as number,
    async release() {
      socket.destroy();
      await close(server);
    },
  };
}
