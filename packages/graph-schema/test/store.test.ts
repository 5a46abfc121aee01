import { createHash, createHmac } from 'node:crypto';
import { build } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { planWrites, readHead, readRules, rulesHash, STORE_LAYOUT, unusedKeys } from '../src/store/index.ts';

const deployedAt = '2026-01-02T03:04:05.000Z';
const MOST_IN_PARTS = STORE_LAYOUT.parts * STORE_LAYOUT.valueLength;

/** The layout never looks inside packed rules, so any Base64 text serves. */
function packedOf(length, seed = 'a') {
  return createHash('shake256', { outputLength: length }).update(seed).digest('base64').slice(0, length);
}

function createStores(serviceId = 'svc', config = new Map(), kv = new Map()) {
  const stores = {
    serviceId,
    config,
    kv,
    reads: 0,
    get(key) {
      stores.reads++;
      return config.get(key) ?? null;
    },
    getKv: async (key) => kv.get(key),
    apply: (write) => stores[write.store].set(write.key, write.value),
    async load(holds) {
      stores.reads = 0;
      const head = await readHead(stores);
      return head && readRules(stores, head, holds);
    },
    async plan(packed) {
      return planWrites({ serviceId, packed, deployedAt, validated: true, previous: await stores.load() });
    },
    async deploy(packed) {
      const plan = await stores.plan(packed);
      for (const write of [...plan.copies, plan.head]) stores.apply(write);
      return plan;
    },
  };
  return stores;
}

test('the hash is HMAC-SHA256 under an empty key, cut to 16 digits', async () => {
  expect(await rulesHash('')).toBe('b613679a0814d9ec');
  for (const text of ['raw:e30=', 'é', packedOf(20_000)]) {
    expect(await rulesHash(text)).toBe(createHmac('sha256', '').update(text).digest('hex').slice(0, 16));
  }
});

test('the entry bundles for any platform and pulls in no library', async () => {
  const entry = new URL('../src/store/index.ts', import.meta.url).pathname;
  const result = await build({
    entryPoints: [entry],
    bundle: true,
    platform: 'neutral',
    write: false,
    metafile: true,
  });
  expect(Object.keys(result.metafile.inputs).filter((path) => !path.includes('src/store/'))).toEqual([]);
});

describe('layouts', () => {
  test.each([
    [500, 'inline', 1],
    [7_800, 'inline', 1],
    [7_900, 'parts', 2],
    [8_000, 'parts', 2],
    [8_001, 'parts', 3],
    [MOST_IN_PARTS, 'parts', 13],
    [MOST_IN_PARTS + 1, 'kv', 1],
  ])('%i characters are stored as %s and take %i reads', async (length, layout, reads) => {
    const stores = createStores();
    const packed = packedOf(length);
    expect((await stores.deploy(packed)).layout).toBe(layout);
    expect(await stores.load()).toMatchObject({ packed, version: { validated: true, deployedAt } });
    expect(stores.reads).toBe(reads);
  });

  test('small rules keep the three fields that Visual Compute Engine requires', async () => {
    const { head, hash } = await createStores().deploy('raw:e30=');
    expect(head.key).toBe('svc');
    expect(JSON.parse(head.value)).toMatchObject({ version: hash, deployedAt, rules_packed: 'raw:e30=' });
  });

  test('rules past the KV Store are refused', async () => {
    await expect(createStores().plan('a'.repeat(25_000_001))).rejects.toMatchObject({ code: 'too-large' });
  });

  test("the service's key wins over the shared one, and an empty store has no rules", async () => {
    const stores = createStores();
    expect(await stores.load()).toBeUndefined();
    stores.config.set('rules_packed', 'shared');
    expect((await stores.load()).packed).toBe('shared');
    await stores.deploy('own');
    expect((await stores.load()).packed).toBe('own');
  });

  test.each([
    ['{', 'bad-head'],
    ['null', 'bad-head'],
    ['{"version":"1"}', 'bad-head'],
    [
      '{"rules_packed":"","edgeward":{"layout":1,"current":{"hash":"0123456789abcdef","parts":99}}}',
      'bad-head',
    ],
    ['{"rules_packed":"","edgeward":{"layout":1,"current":{"hash":"../x","parts":1}}}', 'bad-head'],
    ['{"rules_packed":"","edgeward":{"layout":2}}', 'newer-layout'],
  ])('the head %s is refused, not replaced by the shared key', async (text, code) => {
    const stores = createStores('svc', new Map(Object.entries({ svc: text, rules_packed: 'shared' })));
    await expect(stores.load()).rejects.toMatchObject({ code });
  });
});

describe('reading', () => {
  test('one read gives the hash, and rules already held are not read again', async () => {
    const stores = createStores();
    const { hash } = await stores.deploy(packedOf(50_000));
    const loaded = await stores.load((held) => held === hash);
    expect([loaded.version.hash, loaded.packed, stores.reads]).toEqual([hash, undefined, 1]);
  });

  test('an unchanged head comes back as the same object, a changed one does not', async () => {
    const stores = createStores();
    await stores.deploy('one');
    const first = await readHead(stores);
    expect(await readHead(stores, first)).toBe(first);
    await stores.deploy('two');
    expect((await readHead(stores, first)).current.packed).toBe('two');
  });

  test.each([
    ['missing-part', (config, key) => config.delete(key)],
    ['wrong-part', (config, key) => config.set(key, packedOf(8_000, 'other'))],
  ])('a %s falls back within the budget, even between the largest versions', async (code, damage) => {
    const stores = createStores();
    const old = packedOf(MOST_IN_PARTS, 'old');
    const first = await stores.deploy(old);
    const second = await stores.deploy(packedOf(MOST_IN_PARTS, 'new'));
    damage(stores.config, second.copies.at(-1).key);
    expect(await stores.load()).toMatchObject({ packed: old, fallback: { code } });
    expect(stores.reads).toBe(25);

    damage(stores.config, first.copies[0].key);
    await expect(stores.load()).rejects.toMatchObject({
      code,
      message: expect.stringContaining(second.hash),
    });
  });

  test('rules edited in place take effect under their own hash and lose the validated mark', async () => {
    for (const length of [500, 20_000]) {
      const stores = createStores();
      const { head } = await stores.deploy(packedOf(length));
      stores.config.set('svc', JSON.stringify({ ...JSON.parse(head.value), rules_packed: 'edited' }));
      expect(await stores.load()).toMatchObject({
        packed: 'edited',
        version: { hash: await rulesHash('edited'), validated: false },
      });
    }
  });

  test("another validator's mark does not count", async () => {
    const stores = createStores();
    const { head } = await stores.deploy('rules');
    stores.config.set('svc', head.value.replace(/"validated":\d+/, '"validated":999'));
    expect((await stores.load()).version.validated).toBe(false);
  });
});

describe('switching', () => {
  const length = fc.oneof(
    fc.integer({ min: 8, max: 7_000 }),
    fc.integer({ min: 7_400, max: 8_100 }),
    fc.integer({ min: 8_000, max: MOST_IN_PARTS + 20_000 }),
  );

  test('whichever writes an edge has seen, it loads the old or the new rules whole', async () => {
    const seen = fc.infiniteStream(fc.boolean());
    const property = fc.asyncProperty(length, length, seen, async (oldLength, newLength, isSeen) => {
      const stores = createStores();
      const [old, next] = [packedOf(oldLength, 'old'), packedOf(newLength, 'new')];
      await stores.deploy(old);
      const plan = await stores.plan(next);
      for (const write of [...plan.copies, plan.head]) {
        if (write.store === 'config') expect(write.value.length).toBeLessThanOrEqual(8_000);
        if (isSeen.next().value) stores.apply(write);
      }
      expect([old, next].includes((await stores.load()).packed)).toBe(true);
      expect(stores.reads).toBeLessThanOrEqual(25);
    });
    await fc.assert(property, { seed: 5, numRuns: 150 });
  });

  test("another tool's rules stay readable when the new head arrives before anything else", async () => {
    const stores = createStores('svc', new Map([['rules_packed', packedOf(5_000, 'old')]]));
    stores.apply((await stores.plan(packedOf(30_000))).head);
    expect(await stores.load()).toMatchObject({
      packed: packedOf(5_000, 'old'),
      version: { validated: false },
    });
  });

  test("only the service's own unnamed copies are unused", async () => {
    const stores = createStores();
    const neighbour = createStores('svc2', stores.config);
    const oldest = await stores.deploy(packedOf(9_000, 'a'));
    await neighbour.deploy(packedOf(9_000, 'a'));
    await stores.deploy(packedOf(9_000, 'b'));
    await stores.deploy(packedOf(100, 'c'));
    for (const key of ['rules_packed', 'svc_notes', 'svc_0123456789abcdef_x']) stores.config.set(key, 'x');
    expect(unusedKeys('svc', await readHead(stores), stores.config.keys())).toEqual(
      oldest.copies.map(({ key }) => key),
    );
  });
});
