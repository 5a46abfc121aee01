import { randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import { edgeAuth } from '@edgeward/edge-auth/node';
import { expect, it } from 'vitest';
import { backend, block, graphOf, header, node, when } from '../../../gateway/test/support/graphs.ts';
import { send } from '../../../gateway/test/support/http.ts';
import { listenForTest, testOrigin } from '../support/origin.ts';

export function wireTests(serve) {
  it('signs requests that a Node origin accepts, however their targets are spelled', async () => {
    const guard = edgeAuth({ secrets: ['a secret'], mode: 'bound', toleranceSeconds: 120 });
    const port = await listenForTest(
      createServer((request, response) => guard(request, response, () => response.end(request.url))),
    );
    const graph = graphOf([
      node('rewrite', { pattern: '^/old/', replacement: '/new/' }),
      backend({ port, edgeAuthMode: 'bound' }),
    ]);
    const { url } = await serve(graph, { compute_auth_key: 'a secret' });
    expect((await send(url, "/{a}?q=it's")).text).toBe("/{a}?q=it's");
    expect((await send(url, "/old/{a}?q=it's")).text).toBe('/new/%7Ba%7D?q=it%27s');
    expect((await send(url, '/old/x?')).text).toBe('/new/x?');
    expect((await send(`http://127.0.0.1:${port}`, '/')).status).toBe(403);
    await serve(graph, { compute_auth_key: 'another' });
    expect((await send(url, '/')).status).toBe(403);
  });

  it('sends a body whole after reading its start, below and above what it holds for failing over', async () => {
    const origin = await testOrigin();
    const { url } = await serve(
      graphOf([when('body', 'contains', 'forbidden', block()), backend({ port: origin.port }, block())]),
    );
    for (const size of [20_000, 1024 * 1024, 1024 * 1024 + 1, 8_000_000]) {
      const bytes = randomBytes(size);
      for (const body of [bytes, [bytes.subarray(0, 7), bytes.subarray(7)]]) {
        expect((await send(url, '/', { body })).status).toBe(200);
        expect(origin.last.body.equals(bytes), `${size} bytes`).toBe(true);
      }
    }
  });

  it('does not leave a backend waiting for a body that is not coming', async () => {
    const origin = await testOrigin();
    const { url } = await serve(graphOf([backend({ port: origin.port })]));
    const asks = [
      { method: 'GET', body: 'dropped', headers: { 'content-length': 7 } },
      { method: 'POST', body: '' },
      { method: 'DELETE' },
      { method: 'OPTIONS' },
    ];
    for (const ask of asks) {
      expect((await send(url, '/', ask)).status).toBe(200);
      expect([origin.last.method, origin.last.body.length]).toEqual([ask.method, 0]);
      expect(origin.last.headers['content-type']).toBeUndefined();
    }
  });

  it('keeps the bytes of headers that are not ASCII', async () => {
    const origin = await testOrigin();
    const value = Buffer.from('naïve ✓').toString('latin1');
    origin.respond = (_, response) => response.writeHead(200, { 'x-back': value }).end();
    const { url } = await serve(graphOf([backend({ port: origin.port })]));
    const reply = await send(url, '/', { headers: { 'x-name': value } });
    expect([origin.last.headers['x-name'], reply.headers['x-back']]).toEqual([value, value]);
  });

  it('gives rules and backend the same line for two Cookie lines, which the runtime joins', async () => {
    const origin = await testOrigin();
    const { url } = await serve(
      graphOf([header('set', 'X-Seen', '{{cookie}}'), backend({ port: origin.port })]),
    );
    await send(url, '/', { headers: ['host', 'app.test', 'cookie', 'a=1', 'cookie', 'b=2'] });
    expect(origin.last.headers).toMatchObject({ cookie: 'a=1, b=2', 'x-seen': 'a=1, b=2' });
  });

  it('runs a pattern that needs the linear engine', async () => {
    const { url } = await serve(
      graphOf([when('userAgent', 'matches', '^(a+)+\\pL$', block({ message: 'match' })), block()]),
    );
    const ask = async (agent) => (await send(url, '/', { headers: { 'user-agent': agent } })).text;
    expect([await ask(`${'a'.repeat(60)}b`), await ask(`${'a'.repeat(60)}!`)]).toEqual(['match', 'Blocked']);
  });

  it('logs to security_logs, and to the endpoint that a node names', async () => {
    const service = await serve(graphOf([node('logging', { endpoint: 'audit' }), block()]));
    await send(service.url, '/logged?page=1', { headers: { authorization: 'Bearer hunter2' } });
    const records = (endpoint) => service.logs(endpoint).map((line) => JSON.parse(line));
    const seen = { url: '/logged?page=1', clientIp: '127.0.0.1', outcome: 'block', status: 403 };
    await expect.poll(() => records('audit'), { timeout: 30_000 }).toMatchObject([{ type: 'log', ...seen }]);
    expect(records('security_logs').at(-1)).toMatchObject({ type: 'request', ...seen });
    expect(service.output()).not.toContain('hunter2');
  });
}
