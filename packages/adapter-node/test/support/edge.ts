import { once } from 'node:events';
import { createServer as createHttpServer, type RequestListener } from 'node:http';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import type { Graph } from '@edgeward/graph-schema';
import { onTestFinished, vi } from 'vitest';
import { backend, graphOf, type Step } from '../../../gateway/test/support/graphs.ts';
import { type Ask, send } from '../../../gateway/test/support/http.ts';
import { type LogRecord, type ServeOptions, serve, type Warning } from '../../src/index.ts';

export * from '../../../gateway/test/support/graphs.ts';
export { open, send } from '../../../gateway/test/support/http.ts';

/** Waits for something that is bound to happen, however loaded the machine is. */
export const eventually = <Value>(check: () => Value | Promise<Value>) =>
  vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** A proxy on a free port that lasts for the current test. */
export async function startEdge(rules: Step[] | Graph | string, options: Partial<ServeOptions> = {}) {
  const warnings: Warning[] = [];
  const log: LogRecord[] = [];
  const server = await serve({
    rules: Array.isArray(rules) ? graphOf(rules) : rules,
    port: 0,
    log: (line) => log.push(JSON.parse(line)),
    onWarning: (warning) => warnings.push(warning),
    ...options,
    limits: { drainTimeoutMs: 0, ...options.limits },
  });
  onTestFinished(server.close);
  return {
    ...server,
    port: Number(new URL(server.url).port),
    warnings,
    log,
    send: (path: string, ask?: Ask) => send(server.url, path, ask),
  };
}

/** Listens on loopback for the current test, and keeps track of its connections. */
export async function hold<Kind extends Server>(server: Kind, host = '127.0.0.1') {
  const accepted: Socket[] = [];
  server.on('connection', (socket: Socket) => accepted.push(socket.on('error', () => {})));
  await once(server.listen(0, host), 'listening');
  onTestFinished(() => {
    for (const socket of accepted) socket.destroy();
    server.close();
  });
  const { port } = server.address() as AddressInfo;
  return {
    server,
    port,
    url: `http://${host}:${port}`,
    accepted,
    stillOpen: () => accepted.filter((socket) => !socket.destroyed).length,
    /** A backend node that leads here. */
    node: (data: object = {}, ...onError: Step[]) => backend({ port, ...data }, ...onError),
  };
}

export function httpOrigin(listener: RequestListener = (_, response) => response.end('ok')) {
  return hold(createHttpServer({ keepAliveTimeout: 0, maxHeaderSize: 1 << 20 }, listener));
}

/** An origin that writes its own bytes. `answer` is called for each request's head. */
export function rawOrigin(answer: (socket: Socket, head: string) => void) {
  return hold(
    createServer((socket) => {
      let pending = '';
      socket.setEncoding('latin1').on('data', (text) => {
        const heads = (pending + text).split('\r\n\r\n');
        pending = heads.pop() ?? '';
        for (const head of heads) answer(socket, head);
      });
    }),
  );
}

/** A client that writes its own bytes. */
export async function rawClient(port: number, first = '') {
  const socket = connect(port, '127.0.0.1').setEncoding('latin1');
  onTestFinished(() => void socket.destroy());
  const client = {
    socket,
    received: '',
    /** Resolves to all that was received. */
    closed: new Promise<string>((resolve) => socket.once('close', () => resolve(client.received))),
    write: (text: string) => socket.write(text, 'latin1'),
    until: (text: string) =>
      eventually(() => {
        if (!client.received.includes(text)) throw new Error(`No "${text}" in: ${client.received}`);
      }),
  };
  socket.on('error', () => {});
  socket.on('data', (text) => {
    client.received += text;
  });
  await once(socket, 'connect');
  if (first) client.write(first);
  return client;
}

export const head = (line: string, ...headers: string[]) =>
  `${[`${line} HTTP/1.1`, 'Host: app.test', ...headers].join('\r\n')}\r\n\r\n`;

/** A Prometheus page as values by series. */
export async function scrape(metricsUrl: string | undefined): Promise<Record<string, number>> {
  const lines = (await send(`${metricsUrl}`, '/metrics')).text.split('\n');
  const samples = lines.filter((line) => line !== '' && !line.startsWith('#'));
  return Object.fromEntries(
    samples.map((line) => [line.slice(0, line.lastIndexOf(' ')), Number(line.slice(line.lastIndexOf(' ')))]),
  );
}
