// Never run: the type check proves that each one-line use in the README compiles, with a typed result.
import { createServer, type IncomingMessage } from 'node:http';
import http2 from 'node:http2';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { edgeAuth as fastifyAuth } from '../src/fastify.ts';
import { edgeAuth as honoAuth, withEdgeAuth } from '../src/fetch.ts';
import type { Verification } from '../src/index.ts';
import { edgeAuth } from '../src/node.ts';

declare const options: { secrets: string | undefined };
declare function show(result: Verification | undefined): string;

const guard = edgeAuth({ ...options, onRefused: (_refusal, request: IncomingMessage) => request.socket });
createServer((req, res) => guard(req, res, () => res.end(show(req.edgeAuth)))).on('upgrade', (req, socket) =>
  guard.upgrade(req, socket, () => socket.end()),
);
http2.createServer((req, res) => guard(req, res, () => res.end(show(req.edgeAuth))));

Fastify()
  .addHook('onRequest', fastifyAuth(options))
  .get('/', async (request) => show(request.edgeAuth));

new Hono().use(honoAuth(options)).get('/', (c) => c.text(show(c.get('edgeAuth'))));

withEdgeAuth(options, (request) => new Response(show(request.edgeAuth)));
