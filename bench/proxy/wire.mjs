// A load generator and an origin on bare sockets. They must cost far less than the proxy between them.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

export const ORIGIN_BODY = 'from the origin\n';

export function requestBytes({ method = 'GET', url, clientIp, headers }) {
  const lines = Object.entries({ ...headers, 'x-forwarded-for': clientIp }).map((pair) => pair.join(': '));
  if (method !== 'GET') lines.push('content-length: 0');
  return Buffer.from(`${method} ${url} HTTP/1.1\r\n${lines.join('\r\n')}\r\n\r\n`, 'latin1');
}

/** Answers 200 to every request, none of which has a body. `onHead` sees each one. */
export async function startOrigin({ port = 0, onHead = () => {} } = {}) {
  const head = `HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: ${ORIGIN_BODY.length}\r\n\r\n`;
  const answer = Buffer.from(head + ORIGIN_BODY);
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    let pending = '';
    sockets.add(socket);
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
    socket.on('data', (chunk) => {
      pending += chunk.latin1Slice();
      for (let end = pending.indexOf('\r\n\r\n'); end !== -1; end = pending.indexOf('\r\n\r\n')) {
        onHead(pending.slice(0, end));
        pending = pending.slice(end + 4);
        socket.write(answer);
      }
    });
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    port: server.address().port,
    /** As abruptly as a crash. */
    stop() {
      // Resetting a socket that is already closing would hang Node's exit.
      for (const socket of sockets) socket.writable ? socket.resetAndDestroy() : socket.destroy();
      return once(server.close(), 'close');
    },
  };
}

function parseReply(text) {
  const end = text.indexOf('\r\n\r\n');
  if (end === -1) return undefined;
  const head = text.slice(0, end + 2);
  const length = /\r\ncontent-length: (\d+)/i.exec(head)?.[1];
  if (length === undefined) throw new Error(`An answer has no length:\n${head}`);
  if (text.length < end + 4 + Number(length)) return undefined;
  return { status: Number(head.slice(9, 12)), head, body: text.slice(end + 4) };
}

const PATIENCE_MS = 30_000;

/**
 * Keeps each connection busy with one request at a time. `next()` gives `{ bytes }`, or nothing to stop;
 * `check(sent, reply, startedAt)` throws on a wrong answer. A lost connection or answer rejects.
 */
export function drive({ port, connections, next, check }) {
  const run = (resolve, reject) => {
    let sent;
    let startedAt;
    let pending = '';
    const send = () => {
      sent = next();
      startedAt = performance.now();
      if (sent) socket.write(sent.bytes);
      else resolve(socket.destroy());
    };
    const callback = (size, buffer) => {
      try {
        pending += buffer.latin1Slice(0, size);
        const reply = parseReply(pending);
        if (!reply) return;
        pending = '';
        check(sent, reply, startedAt);
        send();
      } catch (error) {
        socket.destroy(error);
      }
    };
    const onread = { buffer: Buffer.alloc(16_384), callback };
    const socket = connect({ port, host: '127.0.0.1', noDelay: true, onread }, send);
    socket.setTimeout(PATIENCE_MS, () => socket.destroy(new Error('A request was never answered.')));
    socket.on('error', reject).on('close', () => reject(new Error('The proxy closed a connection.')));
  };
  return Promise.all(Array.from({ length: connections }, () => new Promise(run)));
}
