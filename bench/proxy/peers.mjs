// The proxies that Edgeward is measured beside. None has rules. Usage: peers.mjs NAME ORIGIN
import { once } from 'node:events';
import { Agent, createServer } from 'node:http';
import { setFlagsFromString } from 'node:v8';

// As `edgeward serve` does, so that no peer loses to a bad guess by the garbage collector.
setFlagsFromString('--no-allocation-site-pretenuring');

const [name, origin] = process.argv.slice(2);

const peers = {
  /** The least that relays a request: it adds no header, and drops only `Connection`. */
  async relay() {
    const { Pool } = await import('undici');
    const pool = new Pool(origin);
    return createServer((request, response) => {
      const { connection: _, ...headers } = request.headers;
      const body = headers['content-length'] > 0 || headers['transfer-encoding'] ? request : null;
      pool.dispatch(
        { path: request.url, method: request.method, headers, body },
        {
          onConnect() {},
          onHeaders(status, raw, resume) {
            response.on('drain', resume).writeHead(
              status,
              raw.map((part) => part.toString('latin1')),
            );
            return true;
          },
          onData: (chunk) => response.write(chunk),
          onComplete: () => response.end(),
          onError: () => response.destroy(),
        },
      );
    });
  },
  async 'http-proxy'() {
    const { default: httpProxy } = await import('http-proxy');
    const proxy = httpProxy.createProxyServer({ target: origin, agent: new Agent({ keepAlive: true }) });
    return createServer((request, response) => proxy.web(request, response, () => response.destroy()));
  },
  async fastify() {
    const [{ default: fastify }, { default: proxy }] = [
      await import('fastify'),
      await import('@fastify/http-proxy'),
    ];
    const app = fastify().register(proxy, { upstream: origin });
    await app.ready();
    return app.server;
  },
};

const server = await peers[name]();
await once(server.listen(0, '127.0.0.1'), 'listening');
console.log(JSON.stringify({ url: `http://127.0.0.1:${server.address().port}` }));
