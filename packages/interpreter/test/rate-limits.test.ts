import { compile, createMemoryCounters } from '@edgeward/interpreter';
import { createRulesTester } from '@edgeward/interpreter/testing';
import { describe, expect, test } from 'vitest';
import { decide, limited } from './support/graphs.ts';
import { dice } from './support/random.ts';

const outcomes = (data, requests) => {
  const tester = createRulesTester(limited({ limit: 1, ...data }));
  return requests.map((request) => tester.send({ url: '/', ...request }).status ?? 200);
};
const from = (...addresses) => addresses.map((clientIp) => ({ clientIp }));

describe('who is counted together', () => {
  test('mapped IPv4 clients are apart, however they are spelt', () => {
    const clients = from('::ffff:192.0.2.1', '::ffff:c000:201', '::ffff:192.0.2.2', '192.0.2.2');
    expect(outcomes({}, clients)).toEqual([200, 429, 200, 429]);
  });

  test('IPv6 clients share their /64', () => {
    expect(outcomes({}, from('2001:db8::1', '2001:db8::ffff:0:0:9', '2001:db8:0:1::1'))).toEqual([
      200, 429, 200,
    ]);
  });

  test('a missing header falls back to the address, which no header can pose as', () => {
    const key = (value) => ({ clientIp: '192.0.2.9', headers: { 'x-key': value } });
    const requests = [key('192.0.2.1'), key('b'), key('b'), ...from('192.0.2.1', '192.0.2.2', '192.0.2.1')];
    expect(outcomes({ keyBy: 'header', headerName: 'X-Key' }, requests)).toEqual([
      200, 200, 429, 200, 200, 429,
    ]);
  });

  test('a path counts as one however it is spelt', () => {
    const requests = ['/a', '//%61?x', '/b'].map((url) => ({ url }));
    expect(outcomes({ keyBy: 'path' }, requests)).toEqual([200, 429, 200]);
  });

  test('a fingerprint is JA4, else JA3', () => {
    const requests = [{ ja4: 'a', ja3: '1' }, { ja4: 'a', ja3: '2' }, { ja3: '2' }].map((facts) => ({
      facts,
    }));
    expect(outcomes({ keyBy: 'fingerprint' }, requests)).toEqual([200, 429, 200]);
  });
});

describe('counters', () => {
  test('with none, no limit is exceeded', () => {
    const program = compile(limited({ limit: 1 }));
    expect([1, 2].map(() => program.evaluate({ url: '/' }).outcome)).toEqual(['forward', 'forward']);
  });

  test('a promise from the counters needs evaluateAsync', async () => {
    const counters = { hit: async () => ({ exceeded: true, retryAfterSeconds: 6.2 }) };
    const program = compile(limited({}));
    expect(await program.evaluateAsync({ url: '/' }, { counters })).toMatchObject({
      status: 429,
      retryAfter: 7,
    });
    expect(() => decide(limited({}), '/', { counters })).toThrow('evaluateAsync');
    expect(program.evaluateAsync({ url: '/' })).not.toBeInstanceOf(Promise);
  });

  test('no window admits more than the limit, and Retry-After is long enough', () => {
    for (let seed = 1; seed <= 30; seed++) {
      const d = dice(seed);
      let time = 0;
      const counters = createMemoryCounters({ now: () => time });
      const check = { nodeId: 'n', key: 'k', limit: 1 + d.int(20), windowSeconds: 60 };
      const admitted = [];
      for (let i = 0; i < 300; i++) {
        time += d.int(4000);
        const { exceeded, retryAfterSeconds } = counters.hit(check);
        const since = (ms) => admitted.filter((at) => at > time - ms).length;
        if (exceeded) {
          // Hits within a sixtieth of the window share a record.
          expect(since(61_000)).toBeGreaterThanOrEqual(check.limit);
          if (d.int(10)) continue;
          time += retryAfterSeconds * 1000;
          expect(counters.hit(check).exceeded).toBe(false);
        }
        admitted.push(time);
        expect(since(60_000)).toBeLessThanOrEqual(check.limit);
      }
    }
  });

  test("a flood of keys stays bounded, and frees neither a refused client nor another node's", () => {
    const counters = createMemoryCounters({ now: () => 0, maxKeys: 1000 });
    const hit = (nodeId, key) => counters.hit({ nodeId, key, limit: 2, windowSeconds: 60 }).exceeded;
    expect([hit('a', 'x'), hit('a', 'x'), hit('a', 'x'), hit('b', 'x')]).toEqual([false, false, true, false]);
    for (let i = 0; i < 50_000; i++) hit('a', `${i}`);
    expect(counters.size).toBeLessThanOrEqual(1000);
    expect([hit('a', 'x'), hit('b', 'x'), hit('b', 'x')]).toEqual([true, false, true]);
  });

  test('long keys that differ only at the end are apart', () => {
    const requests = ['a', 'b', 'a'].map((end) => ({ headers: { 'x-key': end.padStart(5000, 'k') } }));
    expect(outcomes({ keyBy: 'header', headerName: 'x-key' }, requests)).toEqual([200, 200, 429]);
  });
});
