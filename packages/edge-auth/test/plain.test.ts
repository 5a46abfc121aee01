import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BUILDS } from './support/builds.ts';
import { NOW, SECRET } from './support/requests.ts';

function spell(hash, encoding, secret = SECRET, message = `${NOW / 1000},LHR`) {
  return `${message},${encoding === 'hex' ? '0x' : ''}${createHmac(hash, secret).update(message).digest(encoding)}`;
}

const VALID = spell('sha256', 'hex');
const LENIENT = { allowBase64: true, allowSha1: true };

describe.each(BUILDS)('with %s', (_name, { createEdgeSigner, signEdgeAuth, verifyEdgeAuth }) => {
  const sign = (options) => signEdgeAuth({ secret: SECRET, pop: 'LHR', now: NOW, ...options });
  const verify = (value, options) => verifyEdgeAuth(value, { secrets: [SECRET], now: NOW, ...options });

  describe('the clock', () => {
    it.each([
      [undefined, 2, undefined],
      [undefined, -2, undefined],
      [undefined, 3, 'expired'],
      [undefined, -3, 'future'],
      [300, 299, undefined],
      [300, -299, undefined],
      [300, 301, 'expired'],
      [300, -301, 'future'],
      [0, 0, undefined],
      [0, 1, 'expired'],
    ])('with tolerance %s and skew %i, refuses with: %s', async (toleranceSeconds, skewSeconds, reason) => {
      const result = await verify(VALID, { toleranceSeconds, now: NOW + skewSeconds * 1000 });
      expect(result).toMatchObject({ ok: !reason, skewSeconds });
      expect(result.reason).toBe(reason);
    });

    it('defaults to the present', async () => {
      const value = await sign({ now: undefined });
      expect(await verify(value, { now: Date.now(), toleranceSeconds: 60 })).toMatchObject({ ok: true });
      expect(await verify(value, { now: undefined, toleranceSeconds: 60 })).toMatchObject({ ok: true });
    });

    it('fails closed when it is broken', async () => {
      expect(await verify(VALID, { now: Number.NaN })).toMatchObject({ ok: false });
      await expect(sign({ now: Number.NaN })).rejects.toThrow('now must be a time in milliseconds');
    });

    it('reports no skew for a timestamp that nothing proves', async () => {
      expect(await verify(await sign({ secret: 'other', now: 0 }))).toEqual({
        ok: false,
        reason: 'badSignature',
      });
    });

    it.each([-1, Number.NaN, Number.POSITIVE_INFINITY, '5', null])(
      'refuses the tolerance %s',
      async (toleranceSeconds) => {
        await expect(verify(VALID, { toleranceSeconds })).rejects.toThrow('toleranceSeconds must be');
      },
    );
  });

  describe('secrets', () => {
    it.each([`${SECRET}\n`, `${SECRET}\r\n`, `\uFEFF${SECRET}`, `  ${SECRET}\t`])(
      'trims %j at both ends',
      async (secret) => {
        expect(await sign({ secret })).toBe(VALID);
        expect(await verify(VALID, { secrets: secret })).toMatchObject({ ok: true });
        expect(await verify(VALID, { secrets: Buffer.from(secret) })).toMatchObject({ ok: true });
      },
    );

    it('uses text as UTF-8, and a binary key untrimmed', async () => {
      for (const secret of [
        'pässwörd 🔑',
        Buffer.from([0x20, 0xff, 0x00, 0x41, 0x0a]),
        Buffer.alloc(20, 0x0b),
      ]) {
        expect(await sign({ secret })).toBe(spell('sha256', 'hex', secret));
      }
    });

    it.each([undefined, null, '', ' \n', 42, new Uint8Array(), Buffer.from('\n')])(
      'refuses %j, naming its place',
      async (secret) => {
        await expect(sign({ secret })).rejects.toThrow('secret is missing or empty');
        await expect(verify(VALID, { secrets: secret })).rejects.toThrow('secrets is missing or empty');
        await expect(verify(VALID, { secrets: [SECRET, secret] })).rejects.toThrow('secrets[1] is missing');
      },
    );

    it('refuses an empty list', async () => {
      await expect(verify(VALID, { secrets: [] })).rejects.toThrow('secrets is missing or empty');
    });

    it('names the cause when a UTF-16 file was read as UTF-8', async () => {
      const marked = () => Buffer.from(`\uFEFF${SECRET}\r\n`, 'utf16le');
      for (const file of [Buffer.from(SECRET, 'utf16le'), marked(), marked().swap16()]) {
        await expect(sign({ secret: file })).rejects.toThrow('UTF-16');
        await expect(sign({ secret: file.toString() })).rejects.toThrow('UTF-16');
      }
    });

    it('forgets one as soon as it is no longer passed', async () => {
      const results = [];
      for (const secrets of [[SECRET], ['new'], ['new', SECRET], ['new']]) {
        results.push((await verify(VALID, { secrets })).ok);
      }
      expect(results).toEqual([true, false, true, false]);
    });

    it('says which one matched', async () => {
      expect(await verify(VALID, { secrets: ['new', SECRET] })).toMatchObject({ ok: true, secretIndex: 1 });
    });
  });

  describe('spellings', () => {
    it.each([
      ['sha256', 'base64', { allowBase64: true }],
      ['sha1', 'hex', { allowSha1: true }],
      ['sha1', 'base64', LENIENT],
    ])('accepts %s in %s only with %j', async (hash, encoding, options) => {
      const value = spell(hash, encoding);
      expect(await verify(value, options)).toMatchObject({ ok: true });
      expect((await verify(spell(hash, encoding, 'other'), options)).reason).toBe('badSignature');
      expect((await verify(value)).reason).toBe('malformed');
      for (const name of Object.keys(options)) {
        expect((await verify(value, { ...LENIENT, [name]: false })).reason).toBe('malformed');
      }
    });

    it.each([undefined, null, ''])('calls %j missing', async (value) => {
      expect(await verify(value)).toEqual({ ok: false, reason: 'missing' });
    });

    it.each([
      ['upper-case hex', VALID.toUpperCase().replace('0X', '0x')],
      ['no 0x', VALID.replace('0x', '')],
      ['a short signature', VALID.slice(0, -2)],
      ['a final newline', `${VALID}\n`],
      ['two headers', `${VALID}, ${VALID}`],
      ['a list', [VALID]],
      ['a negative time', spell('sha256', 'hex', SECRET, '-1,LHR')],
      ['no POP', spell('sha256', 'hex', SECRET, `${NOW / 1000},`)],
      ['a megabyte of digits', '1'.repeat(1 << 20)],
    ])('calls %s malformed', async (_what, value) => {
      expect(await verify(value, LENIENT)).toEqual({ ok: false, reason: 'malformed' });
    });

    it.each(['', 'a,b', 'a\r\nb', 'Zürich', 'x'.repeat(129), undefined])(
      'will not sign for the POP %j',
      async (pop) => {
        await expect(sign({ pop })).rejects.toThrow('pop must be');
      },
    );
  });

  it('will not pass a header alone for bound mode', async () => {
    await expect(verify(VALID, { mode: 'bound' })).rejects.toThrow('Use createEdgeVerifier');
  });

  it('reuses the header within a second, and only then', async () => {
    const signer = createEdgeSigner({ secret: SECRET, pop: 'LHR' });
    await signer.plain(NOW);
    expect(signer.plain(NOW + 999)).toBe(VALID);
    const times = [NOW + 1000, NOW - 1, NOW, NOW + 5000];
    expect(await Promise.all(times.map((now) => signer.plain(now)))).toEqual(
      await Promise.all(times.map((now) => sign({ now }))),
    );
  });

  describe('properties', () => {
    it('gives a refusal, never an exception, for any value', async () => {
      const values = fc.oneof(
        fc.anything(),
        fc.string({ unit: 'binary' }),
        fc.stringMatching(/^\d+,\w+,[\w+/]{27,43}=$/),
      );
      await fc.assert(
        fc.asyncProperty(values, async (value) => (await verify(value, LENIENT)).ok === false),
        { seed: 9421, numRuns: 500 },
      );
    });

    // The widest tolerance and every spelling are on, so that only the signature can refuse a change.
    const widest = { ...LENIENT, toleranceSeconds: 86_400 };

    it('verifies no change to the timestamp, POP or signature', async () => {
      const header = fc.record({
        secret: fc.stringMatching(/^[!-~]{1,80}$/),
        pop: fc.stringMatching(/^[\w-]{1,12}$/),
        seconds: fc.integer({ min: 0, max: 2 ** 32 }),
        hash: fc.constantFrom('sha256', 'sha1'),
        encoding: fc.constantFrom('hex', 'base64'),
      });
      const character = fc.oneof(
        fc.constantFrom('', ...'0123456789abcdefABCDEF,= '),
        fc.string({ unit: 'binary', maxLength: 1 }),
      );
      const edits = fc.array(fc.tuple(fc.nat(), fc.nat(1), character), { minLength: 1, maxLength: 3 });
      await fc.assert(
        fc.asyncProperty(header, edits, async ({ secret, pop, seconds, hash, encoding }, splices) => {
          const valid = spell(hash, encoding, secret, `${seconds},${pop}`);
          const changed = splices.reduce((text, [seed, removed, inserted]) => {
            const at = seed % (text.length + 1);
            return text.slice(0, at) + inserted + text.slice(at + removed);
          }, valid);
          fc.pre(changed !== valid);
          const options = { ...widest, secrets: secret, now: seconds * 1000 };
          expect((await verify(valid, options)).ok).toBe(true);
          expect(['malformed', 'badSignature']).toContain((await verify(changed, options)).reason);
        }),
        { seed: 4231, numRuns: 1000 },
      );
    });

    it.each(['hex', 'base64'])('verifies no single flipped bit of a header in %s', async (encoding) => {
      const valid = spell('sha256', encoding);
      const flipped = [...valid].flatMap((character, at) =>
        [1, 2, 4, 8, 16, 32, 64, 128].map(
          (bit) =>
            valid.slice(0, at) + String.fromCharCode(character.charCodeAt(0) ^ bit) + valid.slice(at + 1),
        ),
      );
      const results = await Promise.all(flipped.map((value) => verify(value, widest)));
      expect(new Set(results.map(({ reason }) => reason))).toEqual(new Set(['malformed', 'badSignature']));
    });
  });
});
