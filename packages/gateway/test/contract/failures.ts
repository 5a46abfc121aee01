import { once } from 'node:events';
import type { Socket } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { backend, block, header } from '../support/graphs.ts';
import { open } from '../support/http.ts';
import type { Harness } from './harness.ts';

export function failureContract(edge: Harness): void {
  it('answers 502 for a backend that cannot be reached, without saying where it is', async () => {
    await edge.serve([backend({ port: edge.closedPort })]);
    for (const body of [undefined, 'data']) {
      expect(await edge.send('/', { body })).toMatchObject({ status: 502, text: 'Bad gateway' });
    }
  });

  it('neither repeats a POST nor fails over once it has been sent', async () => {
    await edge.serve([backend({ port: edge.origin.port }, block({ message: 'failed over' }))]);
    await edge.send('/warm');
    edge.origin.respond = (request) => request.socket.destroy();
    expect((await edge.send('/pay', { body: 'once' })).status).toBe(502);
    expect(edge.origin.seen.filter((seen) => seen.url === '/pay')).toHaveLength(1);
  });

  it('never ends a response cleanly when the backend did not', async () => {
    await edge.serve([edge.toOrigin()]);
    let socket: Socket | undefined;
    edge.origin.respond = (request, response) => {
      socket = request.socket;
      response.writeHead(200, { 'content-length': 100 }).write('half');
    };
    const response = await open(edge.url, '/');
    socket?.destroy();
    await expect(buffer(response)).rejects.toThrow();
  });

  if (edge.can('failover')) {
    it('follows the error output with the body intact', async () => {
      await edge.serve([
        header('append', 'X-Path', 'first'),
        backend(
          { name: 'down', port: edge.closedPort },
          header('append', 'X-Path', 'second'),
          edge.toOrigin(),
        ),
      ]);
      const body = 'x'.repeat(200_000);
      for (const ask of [{}, { body }, { body: [body] }]) {
        const reply = await edge.send('/', ask);
        expect(reply).toMatchObject({ status: 200, headers: { 'x-vce-action': 'routed:origin' } });
        expect(edge.origin.last.headers['x-path']).toBe('first, second');
        expect(edge.origin.last.body.length).toBe(ask.body ? body.length : 0);
      }
    });

    it('can end the error output in a fixed page', async () => {
      await edge.serve([
        backend({ port: edge.closedPort }, block({ statusCode: 503, message: 'Back soon' })),
      ]);
      expect(await edge.send('/')).toMatchObject({ status: 503, text: 'Back soon' });
    });
  }

  if (edge.can('timeouts')) {
    it('answers 504 for a backend that is too slow', async () => {
      await edge.serve([edge.toOrigin({ name: 'slow', firstByteTimeout: 100 })]);
      edge.origin.respond = () => {};
      expect(await edge.send('/')).toMatchObject({ status: 504, text: 'Gateway timeout' });
    });
  }

  if (edge.can('stale-retry')) {
    it('sends a bodiless GET again, freshly signed, when a reused connection drops', async () => {
      await edge.serve([edge.toOrigin({ edgeAuthMode: 'bound' })], {
        secrets: { compute_auth_key: 'secret' },
      });
      const used = new Set<Socket>();
      edge.origin.respond = ({ socket }, response) => {
        if (used.has(socket)) socket.destroy();
        else response.end('fresh');
        used.add(socket);
      };
      // Nothing says when a pool takes a connection back, so ask until one has been reused.
      let asked = 0;
      while (edge.origin.seen.length === asked && asked < 20) {
        expect((await edge.send(`/${asked++}`)).text).toBe('fresh');
      }
      const [dropped, retried] = edge.origin.seen.slice(-2);
      expect(edge.origin.seen).toHaveLength(asked + 1);
      expect(retried?.url).toBe(dropped?.url);
      expect(retried?.headers.signature).not.toBe(dropped?.headers.signature);
    });
  }

  if (edge.can('abort')) {
    it('closes the stream from the backend when the client leaves', async () => {
      await edge.serve([edge.toOrigin()]);
      let closed: Promise<unknown> | undefined;
      edge.origin.respond = (_, response) => {
        closed = once(response, 'close');
        response.write('data: 1\n\n');
      };
      const response = await open(edge.url, '/events');
      await once(response, 'data');
      response.destroy();
      await expect(closed).resolves.toEqual([]);
    });
  }
}
