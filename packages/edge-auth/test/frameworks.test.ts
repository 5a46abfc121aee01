import { once } from 'node:events';
import { createServer } from 'node:http';
import http2 from 'node:http2';
import { createAdaptorServer } from '@hono/node-server';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { edgeAuth as fastifyAuth } from '../src/fastify.ts';
import { edgeAuth as honoAuth, withEdgeAuth } from '../src/fetch.ts';
import { edgeAuth } from '../src/node.ts';
import { listen, send } from './support/origins.ts';
import { SECRET, signed } from './support/requests.ts';

const OPTIONS = { secrets: SECRET, mode: 'bound', toleranceSeconds: 300 };
const bound = (request) => signed(request, Date.now());

describe('a verifier mounted at /api', () => {
  it.each([
    ['Express', () => createServer(express().use('/api', edgeAuth(OPTIONS), (_req, res) => res.end()))],
    [
      'Hono',
      () => {
        const api = new Hono().use(honoAuth(OPTIONS)).get('/x', (c) => c.text(''));
        return createAdaptorServer({
          fetch: new Hono().route('/api', api).fetch,
          overrideGlobalObjects: false,
        });
      },
    ],
    [
      'Fastify with rewriteUrl',
      async () => {
        const app = Fastify({ rewriteUrl: ({ url }) => url.slice('/api'.length) });
        await app
          .addHook('onRequest', fastifyAuth(OPTIONS))
          .get('/x', async () => '')
          .ready();
        return app.server;
      },
    ],
  ])('in %s checks the original target', async (_name, create) => {
    const port = await listen(await create());
    const target = '/api/x?k[]=a%20b';
    expect((await send(port, await bound({ target }))).status).toBe(200);
    expect((await send(port, { ...(await bound({ target: '/x?k[]=a%20b' })), target })).status).toBe(403);
  });
});

describe('Express', () => {
  it.each(['before', 'after'])('works with a JSON parser %s the verifier', async (order) => {
    let raw = '';
    const parser = express.json({ verify: (_req, _res, bytes) => (raw = bytes.toString()) });
    const chain = order === 'before' ? [parser, edgeAuth(OPTIONS)] : [edgeAuth(OPTIONS), parser];
    const port = await listen(
      createServer(express().use(...chain, (req, res) => res.json(Object.keys(req.body)))),
    );
    const body = '{"n": 9007199254740993}';
    const request = await bound({ method: 'POST', headers: { 'content-type': 'application/json' } });
    expect(await send(port, { ...request, body })).toMatchObject({ status: 200, body: '["n"]' });
    expect(raw).toBe(body);
  });

  it('does not take a second pass through one guard for a replay', async () => {
    const guard = edgeAuth(OPTIONS);
    const port = await listen(
      createServer(
        express()
          .use(guard)
          .use('/a', guard, (_req, res) => res.end()),
      ),
    );
    const request = await bound();
    expect([(await send(port, request)).status, (await send(port, request)).status]).toEqual([200, 403]);
  });

  it('leaves alone a response that went out while it was checking', async () => {
    const guard = edgeAuth(OPTIONS);
    const next = vi.fn();
    let checked: unknown;
    const port = await listen(
      createServer((req, res) => {
        checked = guard(req, res, next);
        res.writeHead(504).end();
      }),
    );
    expect((await send(port)).status).toBe(504);
    await expect(checked).resolves.toBeUndefined();
    expect(next).not.toHaveBeenCalled();
  });
});

it('keeps a refused request from a Fastify handler while the reply is delayed', async () => {
  const handler = vi.fn(async () => 'secret');
  const app = Fastify().addHook('onRequest', fastifyAuth(OPTIONS));
  app.addHook('onSend', () => new Promise((resolve) => setImmediate(resolve))).get('/', handler);
  expect((await app.inject('/')).statusCode).toBe(403);
  expect((await app.inject('/no-such-route')).statusCode).toBe(403);
  expect(handler).not.toHaveBeenCalled();
});

it('hands a fetch handler its further arguments', async () => {
  const { headers } = await bound();
  const handler = withEdgeAuth(OPTIONS, (_request, environment) => new Response(environment.name));
  const response = await handler(new Request('https://app.test/a/b?c=1', { headers }), {
    name: 'production',
  });
  expect(await response.text()).toBe('production');
});

it('reads the authority of an HTTP/2 request', async () => {
  const guard = edgeAuth(OPTIONS);
  const port = await listen(http2.createServer((req, res) => guard(req, res, () => res.end())));
  const client = http2.connect(`http://127.0.0.1:${port}`);
  onTestFinished(() => client.destroy());
  const { host, ...headers } = (await bound({ target: '/' })).headers;
  const status = async (authority) =>
    (await once(client.request({ ...headers, ':authority': authority }), 'response'))[0][':status'];
  expect([await status('other.test'), await status(host)]).toEqual([403, 200]);
});

it('guards WebSocket upgrades', async () => {
  const guard = edgeAuth(OPTIONS);
  const sockets = new WebSocketServer({ noServer: true });
  const server = createServer().on('upgrade', (req, socket, head) =>
    guard.upgrade(req, socket, () =>
      sockets.handleUpgrade(req, socket, head, (ws) => ws.send(req.edgeAuth.clientIp)),
    ),
  );
  const url = `ws://127.0.0.1:${await listen(server)}/`;
  await expect(once(new WebSocket(url), 'open')).rejects.toThrow('403');
  const client = new WebSocket(url, { headers: (await bound({ target: '/' })).headers });
  onTestFinished(() => client.terminate());
  expect(String((await once(client, 'message'))[0])).toBe('192.0.2.7');
});
