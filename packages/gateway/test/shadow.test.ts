import { GraphError } from '@edgeward/graph-schema';
import { expect, it, vi } from 'vitest';
import { backend, block, graphOf, limit, named, node, when } from './support/graphs.ts';
import { inMemory } from './support/in-memory.ts';

function shadowed(live, candidate, setup = {}) {
  const events = [];
  const edge = inMemory(live, { observer: { shadow: (event) => events.push(event) }, ...setup });
  edge.gateway.loadShadow(graphOf(candidate));
  return { ...edge, differences: () => events.map((event) => event.differs) };
}

it('enforces the live rules, and logs only what would change', async () => {
  const edge = shadowed(
    [named('out', backend({}))],
    [
      node('logging', { endpoint: 'x' }),
      named('new', when('path', 'equals', '/a', named('deny', block()))),
      backend({}),
    ],
  );
  expect([(await edge.ask('/a')).status, (await edge.ask('/b')).status]).toEqual([200, 200]);
  expect(edge.differences()).toEqual([true, false]);
  expect(edge.records().filter((record) => record.type !== 'request')).toMatchObject([
    {
      type: 'shadow',
      url: '/a',
      live: { outcome: 'forward', nodeId: 'out', backend: 'origin' },
      candidate: { outcome: 'block', nodeId: 'deny', ruleId: 'new', status: 403 },
    },
  ]);
});

it('counts a changed backend, path or status as a difference', async () => {
  for (const [live, candidate] of [
    [[backend({})], [backend({ name: 'other' })]],
    [[backend({})], [node('rewrite', { pattern: '^/', replacement: '/v2/' }), backend({})]],
    [[block()], [block({ statusCode: 404 })]],
  ]) {
    const edge = shadowed(live, candidate);
    await edge.ask('/');
    expect(edge.differences()).toEqual([true]);
  }
});

it('gives the candidate counters of its own, even under the same node id', async () => {
  const rules = (count) => [named('limit', limit({ limit: count }, block())), backend({})];
  const edge = shadowed(rules(3), rules(2));
  for (let count = 0; count < 4; count++) await edge.ask('/');
  expect([edge.sent.length, edge.differences()]).toEqual([3, [false, false, true, false]]);

  const hit = vi.fn();
  await shadowed([backend({})], rules(1), { platform: { counters: { hit } } }).ask('/');
  expect(hit).not.toHaveBeenCalled();
});

it("waits for a body on the candidate's behalf only when its length is known", async () => {
  const peekBody = vi.fn(async (request) => request.body);
  const edge = shadowed([backend({})], [when('body', 'contains', 'x', block()), backend({})], {
    platform: { peekBody },
  });
  await edge.ask('/', { body: 'x' });
  expect([peekBody.mock.calls.length, edge.differences()]).toEqual([0, []]);
  await edge.ask('/', { body: 'x', headers: { 'Content-Length': '1' } });
  expect([edge.sent.length, edge.differences()]).toEqual([2, [true]]);
});

it('answers as usual when a body that only the candidate wants cannot be read', async () => {
  const edge = shadowed([backend({})], [when('body', 'contains', 'x', block()), backend({})], {
    platform: { peekBody: () => Promise.reject(new Error('already read')) },
  });
  const { status } = await edge.ask('/', { body: 'x', headers: { 'Content-Length': '1' } });
  expect([status, edge.differences()]).toEqual([200, []]);
});

it('is unaffected by a candidate that fails, and can be cleared', async () => {
  const get = vi.fn(() => {
    throw new Error('no database');
  });
  const edge = shadowed([backend({})], [when('country', 'equals', 'DE', block())], {
    platform: { facts: { get, missing: () => undefined } },
  });
  expect(() => edge.gateway.loadShadow('{')).toThrow(GraphError);
  expect([(await edge.ask('/')).status, edge.warnings[0].code]).toEqual([200, 'shadow-failed']);
  edge.gateway.loadShadow(undefined);
  await edge.ask('/');
  expect(get).toHaveBeenCalledOnce();
});
