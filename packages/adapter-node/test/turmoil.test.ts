import { Agent, type IncomingMessage, request, type ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { block, eventually, httpOrigin, node, scrape, startEdge, when } from './support/edge.ts';

const size = fc.constantFrom(0, 1, 900, 20_000, 70_000, 300_000);
const plan = fc.record({
  upload: fc.option(size, { nil: undefined, freq: 2 }),
  download: size,
  chunked: fc.boolean(),
  origin: fc.constantFrom('whole', 'whole', 'whole', 'closing', 'early', 'reset', 'half'),
  client: fc.constantFrom('patient', 'patient', 'slow', 'leaves at once', 'leaves at the head'),
  /** Few, so that requests for one cached resource meet. */
  resource: fc.integer({ min: 0, max: 2 }),
});
type Plan = typeof plan extends fc.Arbitrary<infer Value> ? Value : never;

const bodyOf = (label: string, length: number) => Buffer.alloc(length, label);
const pathOf = ({ resource, download, origin }: Plan) => `/${resource}-${download}-${origin}`;

async function misbehave(incoming: IncomingMessage, response: ServerResponse) {
  const { upload, download, chunked, origin }: Plan = JSON.parse(`${incoming.headers['x-plan']}`);
  if (origin === 'reset') return incoming.socket.resetAndDestroy();
  if (origin !== 'early') {
    const received = await buffer(incoming).catch(() => undefined);
    if (received && !received.equals(bodyOf('up', upload ?? 0))) response.statusCode = 418;
  }
  const body = bodyOf(`${incoming.url}`, download);
  if (!chunked) response.setHeader('content-length', download);
  if (origin === 'closing') response.setHeader('connection', 'close');
  response.write(body.subarray(0, download >> 1), () =>
    origin === 'half' ? incoming.socket.destroy() : response.end(body.subarray(download >> 1)),
  );
}

/** Resolves to what the client could take for a whole answer, if there was one. */
function play(url: string, agent: Agent, planned: Plan) {
  const { upload, chunked, client } = planned;
  return new Promise<{ status?: number; body: Buffer } | undefined>((resolve) => {
    const method = upload === undefined ? 'GET' : 'POST';
    const headers = { 'x-plan': JSON.stringify(planned) };
    const sent = request(url + pathOf(planned), { method, headers, agent }, async (response) => {
      response.on('error', () => {});
      if (client === 'leaves at the head') return resolve(void sent.destroy());
      if (client === 'slow') await sleep(15);
      const body = await buffer(response).catch(() => undefined);
      resolve(body && { status: response.statusCode, body });
    });
    sent.on('error', () => resolve(undefined));
    if (upload !== undefined && chunked) sent.write(bodyOf('up', upload));
    sent.end(upload === undefined || chunked ? undefined : bodyOf('up', upload));
    if (client === 'leaves at once') setTimeout(() => sent.destroy(), 1);
  });
}

it.each([
  ['plain rules', [], {}],
  [
    'a body rule and a queue for connections',
    [when('body', 'contains', 'never', block())],
    { maxConnections: 3 },
  ],
  ['a cache', [node('cache', { ttl: 60 })], {}],
])('with %s, unruly clients and backends never spoil another request', async (_, steps, options) => {
  const origin = await httpOrigin(misbehave);
  const backend = origin.node({ ...options, connectTimeout: 60_000, keepaliveTime: 1500 });
  const edge = await startEdge([...steps, backend], { metrics: { port: 0 } });
  const plans = fc.sample(plan, { seed: 7, numRuns: 150 });
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());
  let whole = 0;

  async function work() {
    for (let planned = plans.pop(); planned; planned = plans.pop()) {
      const answer = await play(edge.url, agent, planned);
      const label = JSON.stringify(planned);
      if (answer?.status === 200) {
        expect(answer.body.equals(bodyOf(pathOf(planned), planned.download)), label).toBe(true);
        whole++;
      } else if (answer) expect(answer.status, label).toBe(502);
      const orderly = /whole|closing/.test(planned.origin) && !planned.client.startsWith('leaves');
      // A POST may meet a connection that an earlier request's backend is just closing.
      if (orderly && planned.upload === undefined) expect(answer?.status, label).toBe(200);
    }
  }
  await Promise.all(Array.from({ length: 8 }, work));

  expect(whole).toBeGreaterThan(30);
  agent.destroy();
  await eventually(async () => {
    expect([origin.stillOpen(), (await scrape(edge.metricsUrl)).edgeward_connections]).toEqual([0, 0]);
  });
  expect(edge.warnings).toEqual([]);
});
