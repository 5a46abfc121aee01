import { afterEach, describe, expect, it, vi } from 'vitest';
import { createEdgeVerifier, createMemoryReplayStore } from '../src/index.ts';
import { NOW, SECRET, signed } from './support/requests.ts';

const verifier = (replayStore, options) =>
  createEdgeVerifier({ secrets: SECRET, mode: 'bound', replayStore, ...options });

afterEach(() => vi.useRealTimers());

describe('the memory store', () => {
  it('remembers a nonce for its whole time, and no longer', () => {
    let time = 0;
    const store = createMemoryReplayStore({ now: () => time });
    expect(store.claim('a', 5000)).toBe(true);
    time = 5000;
    expect(store.claim('a', 5000)).toBe(false);
    time = 5001;
    expect(store.claim('a', 5000)).toBe(true);
  });

  it('when full, forgets nothing that is live, and recovers unaided', () => {
    let time = 0;
    const store = createMemoryReplayStore({ maxEntries: 2, now: () => time });
    store.claim('long', 9000);
    store.claim('short', 1000);
    expect(() => store.claim('third', 1000)).toThrow('full (2 nonces)');
    expect(store.claim('short', 1000)).toBe(false);
    time = 2000;
    expect(store.claim('third', 1000)).toBe(true);
    expect(store.claim('long', 1000)).toBe(false);
  });

  it.each([0, 1.5, Number.NaN, '10'])('refuses maxEntries %s', (maxEntries) => {
    expect(() => createMemoryReplayStore({ maxEntries })).toThrow('maxEntries must be');
  });
});

describe('a verifier', () => {
  it.each([2, 300])(
    'refuses a replay from one end of a %i s tolerance to the other',
    async (toleranceSeconds) => {
      let time = NOW - toleranceSeconds * 1000;
      const origin = verifier(createMemoryReplayStore({ now: () => time }), { toleranceSeconds });
      const request = await signed();
      expect((await origin.verify(request, time)).ok).toBe(true);
      time = NOW + toleranceSeconds * 1000 + 999;
      expect((await origin.verify(request, time)).reason).toBe('replayed');
      expect((await origin.verify(request, ++time)).reason).toBe('expired');
    },
  );

  it('admits one of many simultaneous copies, across origins that share a store', async () => {
    const memory = createMemoryReplayStore();
    const shared = { claim: async (nonce, ttlMs) => memory.claim(nonce, ttlMs) };
    const request = await signed();
    const results = await Promise.all(
      Array.from({ length: 20 }, () => verifier(shared).verify(request, NOW)),
    );
    expect(results.map(({ reason }) => reason ?? 'ok').sort()).toEqual(['ok', ...Array(19).fill('replayed')]);
  });

  it('stores nothing for a request that fails another check', async () => {
    const store = { claim: vi.fn(() => true) };
    const request = await signed();
    await verifier(store).verify({ ...request, target: '/other' }, NOW);
    await verifier(store).verify(request, NOW + 3000);
    expect(store.claim).not.toHaveBeenCalled();
  });

  it.each([
    [
      'throws',
      () => {
        throw new Error('down');
      },
      'down',
    ],
    ['rejects', () => Promise.reject(new Error('down')), 'down'],
    ['hangs', () => new Promise(() => {}), 'did not answer within 1000 ms'],
    ['answers with text', async () => 'OK', 'true or false'],
  ])('fails closed when the store %s', async (_what, claim, message) => {
    const request = await signed();
    vi.useFakeTimers();
    const pending = verifier({ claim }).verify(request, NOW);
    await vi.advanceTimersByTimeAsync(1000);
    expect(await pending).toMatchObject({
      ok: false,
      reason: 'replayStoreFailed',
      cause: { message: expect.stringContaining(message) },
    });
  });
});
