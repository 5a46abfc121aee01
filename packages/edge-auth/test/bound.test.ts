import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readCandidates } from '../src/signature-fields.ts';
import { BUILDS } from './support/builds.ts';
import { DIGEST, NOW, SECRET, signed, withHeaders } from './support/requests.ts';

describe.each(BUILDS)('bound mode with %s', (_name, auth) => {
  const signer = auth.createEdgeSigner({ secret: SECRET, pop: 'LHR' });
  const sign = (request, now = NOW) => signed(request, now, signer);
  const verifier = (options) => auth.createEdgeVerifier({ secrets: SECRET, mode: 'bound', ...options });
  const outcome = async (request, options) => (await verifier(options).verify(request, NOW)).reason ?? 'ok';

  it('accepts a request once, and gives its client address', async () => {
    const origin = verifier({ secrets: ['newer', SECRET] });
    const request = await sign();
    expect(await origin.verify(request, NOW + 1000)).toEqual({
      ok: true,
      pop: 'LHR',
      timestamp: NOW / 1000,
      skewSeconds: 1,
      secretIndex: 1,
      clientIp: '192.0.2.7',
    });
    expect(await origin.verify(request, NOW + 1000)).toEqual({
      ok: false,
      reason: 'replayed',
      skewSeconds: 1,
    });
    expect((await origin.verify(await sign(), NOW)).ok).toBe(true);
  });

  it.each(BUILDS)('verifies what %s signed', async (_other, other) => {
    expect(await outcome(await signed({}, NOW, other.createEdgeSigner({ secret: SECRET, pop: 'X' })))).toBe(
      'ok',
    );
  });

  it('sets only the headers that an edge is told to drop from clients', async () => {
    const added = await signer.bound({ method: 'GET', authority: 'a', target: '/', clientIp: '::1' });
    expect(added.map(([name]) => name).sort()).toEqual([...auth.EDGE_AUTH_HEADERS].sort());
  });

  it('passes a plain verifier, which then vouches for no address', async () => {
    const result = await verifier({ mode: 'plain' }).verify(await sign(), NOW);
    expect(result.ok).toBe(true);
    expect(result).not.toHaveProperty('clientIp');
  });

  it.each([
    { method: 'DELETE' },
    { authority: 'other.test' },
    { authority: 'app.test:8080' },
    { target: '/a/c?c=1' },
    { target: '/a/b?c=2' },
    { target: '/a/b' },
    { target: '/a/b?c=1#d' },
    { target: '/a%2Fb?c=1' },
    { target: '/a\\b?c=1' },
    { target: '//a/b?c=1' },
    { target: 'http://other.test/a/b?c=1' },
  ])('refuses the change %j, and still accepts the original', async (change) => {
    const origin = verifier();
    const request = await sign();
    expect(await origin.verify({ ...request, ...change }, NOW)).toEqual({
      ok: false,
      reason: 'badSignature',
    });
    expect((await origin.verify(request, NOW)).ok).toBe(true);
  });

  it.each(['edge-client-ip', 'pkg-art-digest', 'content-digest', 'repr-digest'])(
    'lets nobody add, change, repeat or remove %s',
    async (name) => {
      const without = await sign({ clientIp: undefined });
      const carrying = await sign(name === 'edge-client-ip' ? {} : { headers: { [name]: DIGEST } });
      expect([await outcome(without), await outcome(carrying)]).toEqual(['ok', 'ok']);
      for (const value of [DIGEST, '']) {
        expect(await outcome(withHeaders(without, { [name]: value }))).toBe('badSignature');
      }
      for (const value of ['192.0.2.8', [carrying.headers[name], 'more'], undefined]) {
        expect(await outcome(withHeaders(carrying, { [name]: value }))).toBe('badSignature');
      }
    },
  );

  it('reads Headers objects, and records in any case', async () => {
    const request = await sign({ headers: { 'Pkg-Art-Digest': DIGEST } });
    expect(request.headers['signature-input']).toContain('"pkg-art-digest"');
    expect(await outcome({ ...request, headers: new Headers(request.headers) })).toBe('ok');
  });

  it('will not sign a part that spans lines', async () => {
    await expect(sign({ target: '/a\n"@query": ?b' })).rejects.toThrow('line break');
  });

  describe('the authority', () => {
    it.each([
      ['App.Test:443', 'app.test'],
      ['app.test', 'APP.test:443'],
      ['app.test', 'app.test:80'],
      ['[2001:DB8::80]:443', '[2001:db8::80]'],
    ])('signed as %s may arrive as %s', async (sent, authority) => {
      expect(await outcome({ ...(await sign({ authority: sent })), authority })).toBe('ok');
    });

    it('may be rewritten by a proxy once the origin lists its names', async () => {
      const proxied = withHeaders(
        { ...(await sign()), authority: 'localhost:3000' },
        { 'x-forwarded-host': 'app.test' },
      );
      expect(await outcome(proxied)).toBe('badSignature');
      expect(await outcome(proxied, { authorities: ['www.test', 'App.test:443'] })).toBe('ok');
    });

    it('keeps a request from moving to another origin or another listed name', async () => {
      const request = await sign();
      expect(await outcome(request, { authorities: ['admin.test'] })).toBe('badSignature');
      const moved = { ...request, authority: 'admin.test' };
      expect(await outcome(moved, { authorities: ['app.test', 'admin.test'] })).toBe('badSignature');
    });
  });

  describe('a target that URL parsers respell', () => {
    it('verifies both as sent and as parsed', async () => {
      const part = fc.string({ unit: fc.constantFrom(...'ab/\\"\'<>`{}^|[]~;=&@%é', '%27', '%2f', '?') });
      await fc.assert(
        fc.asyncProperty(part, async (text) => {
          const request = await sign({ target: `/${text}` });
          const parsed = new URL(`http://app.test/${text}`).href.slice('http://app.test'.length);
          expect([await outcome(request), await outcome({ ...request, target: parsed })]).toEqual([
            'ok',
            'ok',
          ]);
          expect(await outcome({ ...request, target: `${parsed}x` })).toBe('badSignature');
        }),
        { seed: 3986, numRuns: 150 },
      );
    });

    it('is still one request', async () => {
      const origin = verifier();
      const request = await sign({ target: "/?q=it's" });
      expect((await origin.verify(request, NOW)).ok).toBe(true);
      expect((await origin.verify({ ...request, target: '/?q=it%27s' }, NOW)).reason).toBe('replayed');
    });

    it('gains nothing from a changed label', async () => {
      const request = await sign({ target: '/a/b' });
      const relabel = (name) => request.headers[name].replace('edge=', 'edge-escaped=');
      const changed = withHeaders(request, {
        signature: relabel('signature'),
        'signature-input': relabel('signature-input'),
      });
      expect(await outcome({ ...changed, target: '/a\\b' })).toBe('badSignature');
    });
  });

  describe('the signature fields', () => {
    it('are required beside the plain header, and it beside them', async () => {
      const request = await sign();
      expect(
        await outcome(withHeaders(request, { signature: undefined, 'signature-input': undefined })),
      ).toBe('missing');
      expect(await outcome(withHeaders(request, { 'edge-auth': undefined }))).toBe('missing');
      expect(await outcome(withHeaders(request, { signature: undefined }))).toBe('malformed');
    });

    it.each([
      [-3, 'expired'],
      [3, 'future'],
    ])('signed %i s away are %s, even beside a fresh plain header', async (seconds, reason) => {
      const request = withHeaders(await sign({}, NOW + seconds * 1000), {
        'edge-auth': await signer.plain(NOW),
      });
      expect(await verifier().verify(request, NOW)).toEqual({ ok: false, reason, skewSeconds: -seconds });
    });

    it.each([
      [' "@query"', '', 'malformed'],
      ['"@query"', '"@query" "@query"', 'malformed'],
      ['"@query"', '"@query";req', 'malformed'],
      ['"@query"', '"@query" "not a name"', 'malformed'],
      ['hmac-sha256', 'none', 'malformed'],
      [/;nonce="[^"]*"/, '', 'malformed'],
      [/;keyid="[^"]*"/, '', 'malformed'],
      [/;created=\d+/, '', 'malformed'],
      [/$/, `, pad="${'x'.repeat(8192)}"`, 'malformed'],
      ['nonce="', 'nonce="x', 'badSignature'],
      [/created=\d+/, `created=${NOW / 1000 + 1}`, 'badSignature'],
      ['"@query"', '"@query" "absent"', 'badSignature'],
    ])('with %s replaced are refused (%#)', async (from, to, reason) => {
      const request = await sign();
      const input = request.headers['signature-input'].replace(from, to);
      expect(await outcome(withHeaders(request, { 'signature-input': input }))).toBe(reason);
    });

    it('give a refusal, never an exception, whatever is spliced in', async () => {
      const request = await sign();
      const text = fc.string({
        unit: fc.constantFrom(...'"();=:@%?,\\*aZ09.-é\0'),
        minLength: 1,
        maxLength: 4,
      });
      await fc.assert(
        fc.asyncProperty(
          fc.constantFrom('signature', 'signature-input'),
          fc.nat(),
          text,
          async (name, seed, inserted) => {
            const value = request.headers[name];
            const at = seed % (value.length - 1);
            const changed = withHeaders(request, {
              [name]: `${value.slice(0, at)}${inserted}!${value.slice(at)}`,
            });
            expect(['malformed', 'badSignature']).toContain(await outcome(changed));
          },
        ),
        { seed: 8941, numRuns: 400 },
      );
    });
  });

  it.each([
    [{ mode: 'Bound' }, "mode must be 'plain' or 'bound'"],
    [{ bound: true }, 'there is no option "bound"'],
    [{ mode: undefined, authorities: ['a.test'] }, "authorities works only with mode: 'bound'"],
    [{ mode: 'plain', replayStore: {} }, "replayStore works only with mode: 'bound'"],
    [{ replayStore: {} }, 'replayStore must have a claim'],
    [{ authorities: [] }, 'one or more hosts'],
    [{ authorities: ['a.test', 'https://b.test/'] }, 'authorities[1] must be a host'],
  ])('refuses the options %j', (options, message) => {
    expect(() => verifier(options)).toThrow(message);
  });
});

it('reads our own spelling, whole or damaged, exactly as the full parser does', async () => {
  const { headers } = await signed({ headers: { 'repr-digest': DIGEST } });
  const input = headers['signature-input'].replace(/nonce=".*"/, `nonce="${'0a'.repeat(16)}"`);
  const fields = `${input}\nedge=:${btoa('s'.repeat(32))}:`;
  // A further member, which has no signature, sends the fields to the parser and adds no candidate.
  const compare = (text) => {
    const [first, second = ''] = text.split('\n');
    const found = readCandidates(first, second);
    expect(found).toEqual(readCandidates(`${first}, other=()`, second));
    return found;
  };
  expect(compare(fields)).toHaveLength(1);
  fc.assert(
    fc.property(fc.nat(fields.length), fc.nat(1), fc.constantFrom('', ...'019afN-" =;'), (at, cut, added) => {
      compare(fields.slice(0, at) + added + fields.slice(at + cut));
    }),
    { seed: 9651, numRuns: 2000 },
  );
});
