import { createHmac } from 'node:crypto';
import { createSigner, createVerifier, httpbis } from 'http-message-signatures';
import { describe, expect, it } from 'vitest';
import { BUILDS } from './support/builds.ts';
import { DIGEST, SECRET, signed } from './support/requests.ts';

const KEY_ID = createHmac('sha256', SECRET).update('edge-auth key id').digest('hex').slice(0, 16);
const COMPONENTS = ['@method', '@authority', '@path', '@query'];
const REQUESTS = [
  { method: 'GET', authority: 'app.test', target: '/' },
  { method: 'POST', authority: 'App.Test:443', target: '/api/x?k[]=a%20b&k[]=' },
  {
    method: 'HEAD',
    authority: '[2001:db8::1]:8443',
    target: '/@s%2fp',
    headers: { 'pkg-art-digest': DIGEST },
  },
  {
    method: 'PUT',
    authority: 'app.test',
    target: '//a?',
    headers: { 'content-digest': ['a=:YQ==:', 'b=:Yg==:'] },
  },
];

const toPeer = ({ method, authority, target, headers }) => ({
  method,
  url: `https://${authority}${target}`,
  headers,
});

describe.each(BUILDS)('%s and the http-message-signatures library', (_name, auth) => {
  const signer = auth.createEdgeSigner({ secret: SECRET, pop: 'LHR' });
  const verify = (request) =>
    auth.createEdgeVerifier({ secrets: SECRET, mode: 'bound', toleranceSeconds: 60 }).verify(request);

  const peerVerifies = (request) =>
    httpbis.verifyMessage(
      {
        keyLookup: async ({ keyid }) =>
          keyid === KEY_ID ? { algs: ['hmac-sha256'], verify: createVerifier(SECRET, 'hmac-sha256') } : null,
        requiredFields: [...COMPONENTS, 'edge-client-ip'],
        requiredParams: ['created', 'keyid', 'nonce'],
      },
      toPeer(request),
    );

  async function peerSigns(request, config) {
    const headers = { ...request.headers, 'edge-client-ip': '192.0.2.7', 'x-extra': 'yes' };
    const message = await httpbis.signMessage(
      {
        key: createSigner(SECRET, 'hmac-sha256', 'their-own-id'),
        fields: [...Object.keys(headers), ...COMPONENTS],
        params: ['nonce', 'keyid', 'alg', 'created', 'expires'],
        paramValues: { nonce: 'a "quoted" nonce' },
        ...config,
      },
      toPeer({ ...request, headers }),
    );
    return { ...request, headers: { ...message.headers, 'Edge-Auth': await signer.plain() } };
  }

  it.each(REQUESTS)('the library verifies our $method $target', async (unsigned) => {
    const request = await signed(unsigned, Date.now(), signer);
    expect(await peerVerifies(request)).toBe(true);
    expect(await peerVerifies({ ...request, target: '/other' })).toBe(false);
  });

  it.each(REQUESTS)('we verify the library’s $method $target', async (unsigned) => {
    const request = await peerSigns(unsigned);
    expect(await verify(request)).toMatchObject({ ok: true, clientIp: '192.0.2.7' });
    expect((await verify({ ...request, target: '/other' })).reason).toBe('badSignature');
  });

  it('we honour its expires parameter', async () => {
    const paramValues = {
      nonce: 'n',
      created: new Date(Date.now() - 9000),
      expires: new Date(Date.now() - 5000),
    };
    expect((await verify(await peerSigns(REQUESTS[0], { paramValues }))).reason).toBe('expired');
  });

  it('we refuse a genuine signature that covers too little', async () => {
    expect(
      (await verify(await peerSigns(REQUESTS[0], { fields: ['@method', 'edge-client-ip'] }))).reason,
    ).toBe('malformed');
    expect((await verify(await peerSigns(REQUESTS[0], { fields: COMPONENTS }))).reason).toBe('badSignature');
  });

  it('we pass over a signature that a proxy adds under its own key', async () => {
    const request = await signed({}, Date.now(), signer);
    const key = createSigner('the proxy’s key', 'hmac-sha256', 'proxy');
    const { headers } = await httpbis.signMessage(
      { key, name: 'proxy', fields: ['@method'] },
      toPeer(request),
    );
    expect(headers.signature).toContain('proxy=:');
    expect((await verify({ ...request, headers })).ok).toBe(true);
  });
});
