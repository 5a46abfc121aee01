import { describe, expect, it } from 'vitest';
import { BUILDS } from './support/builds.ts';

const repeated = (byte, count) => new Uint8Array(count).fill(byte);

// RFC 4231 section 4: key, data and HMAC-SHA-256. Case 5 is truncated to 128 bits.
const RFC_4231 = [
  [1, repeated(0x0b, 20), 'Hi There', 'b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7'],
  [
    2,
    'Jefe',
    'what do ya want for nothing?',
    '5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843',
  ],
  [
    3,
    repeated(0xaa, 20),
    repeated(0xdd, 50),
    '773ea91e36800e46854db8ebd09181a72959098b3ef8c122d9635514ced565fe',
  ],
  [
    4,
    Uint8Array.from({ length: 25 }, (_, index) => index + 1),
    repeated(0xcd, 50),
    '82558a389a443c0ea4cc819899f2083a85f0faa3e578f8077a2e3ff46729665b',
  ],
  [5, repeated(0x0c, 20), 'Test With Truncation', 'a3b6167473100ee06e0c796c2955552b'],
  [
    6,
    repeated(0xaa, 131),
    'Test Using Larger Than Block-Size Key - Hash Key First',
    '60e431591ee0b67f0d8a26aacbf5b77f8e0bc6213728c5140546040f0ee37f54',
  ],
  [
    7,
    repeated(0xaa, 131),
    'This is a test using a larger than block-size key and a larger than block-size data. The key needs to be hashed before being used by the HMAC algorithm.',
    '9b09ffa71b942fcb27635fbcd5b0e944bfdc63644f0713938a7f51535c3a35e2',
  ],
];

// RFC 9421 appendix B: `test-shared-secret` and `test-request`.
const RFC_9421_KEY = Buffer.from(
  'uzvJfB4u3N0Jy4T7NZ75MDVcr8zSTInedJtkgcu46YW4XByzNJjxBdtjUkdJPBtbmHhIDi6pcl8jsasjlTMtDQ==',
  'base64',
);
const RFC_9421_REQUEST = {
  method: 'POST',
  authority: 'example.com',
  target: '/foo?param=Value&Pet=dog',
  headers: { Date: 'Tue, 20 Apr 2021 02:07:55 GMT', 'Content-Type': 'application/json' },
};

describe.each(BUILDS)('with %s', (_name, auth) => {
  it('signs and verifies the documented header', async () => {
    const value = '1800000000,LHR,0x7dcc918d8dec8dde576b8cf6608b93c5aa613e671141f6c24b642759d0d00924';
    expect(await auth.signEdgeAuth({ secret: 'k', pop: 'LHR', now: 1_800_000_000_999 })).toBe(value);
    expect(await auth.verifyEdgeAuth(value, { secrets: ['k'], now: 1_800_000_001_000 })).toEqual({
      ok: true,
      pop: 'LHR',
      timestamp: 1_800_000_000,
      skewSeconds: 1,
      secretIndex: 0,
    });
  });

  it.each(RFC_4231)('passes RFC 4231 test case %i', async (_case, key, data, expected) => {
    const hmac = auth.hmacWith(key, 'sha256');
    expect((await hmac.sign(data, 'hex')).slice(0, expected.length)).toBe(expected);
    // A truncated signature is never enough.
    expect(await hmac.verify(data, expected, 'hex')).toBe(expected.length === 64);
  });

  it('passes the hmac-sha256 example of RFC 9421 (B.2.5)', async () => {
    const parameters = '("date" "@authority" "content-type");created=1618884473;keyid="test-shared-secret"';
    const base = auth.signatureBase(RFC_9421_REQUEST, ['date', '@authority', 'content-type'], parameters);
    const signature = 'pxcQw6G3AjtMBQjwo8XzkZf/bws5LelbaMk5rGIGtE8=';
    const hmac = auth.hmacWith(RFC_9421_KEY, 'sha256');
    expect(await hmac.sign(base, 'base64')).toBe(signature);
    expect(await hmac.verify(base, signature, 'base64')).toBe(true);
  });

  it('derives the method, path and query as RFC 9421 does (B.2.3)', () => {
    expect(auth.signatureBase(RFC_9421_REQUEST, ['@method', '@path', '@query'], '').split('\n', 3)).toEqual([
      '"@method": POST',
      '"@path": /foo',
      '"@query": ?param=Value&Pet=dog',
    ]);
  });
});
