import { createHmac } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { startService } from '@edgeward/adapter-fastly/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createEdgeVerifier } from '../src/index.ts';
import { send } from './support/origins.ts';
import { NOW, SECRET, signed, withHeaders } from './support/requests.ts';

describe("in Fastly's JavaScript runtime, under Viceroy", () => {
  let service: Awaited<ReturnType<typeof startService>>;
  const ask = (request) => send(new URL(service.url).port, request);

  beforeAll(async () => {
    service = await startService({
      entry: fileURLToPath(new URL('fixtures/fastly-service.js', import.meta.url)),
    });
  });
  afterAll(() => service?.stop());

  it('signs the documented header, and bound requests that Node accepts', async () => {
    const request = { method: 'GET', authority: 'app.test', target: "/a?q=it's", clientIp: '192.0.2.7' };
    const body = JSON.stringify({ secret: 'k', now: NOW, ...request });
    const verifier = createEdgeVerifier({ secrets: 'k', mode: 'bound' });
    // Twice, because a runtime that starts from a snapshot could repeat a nonce.
    for (let count = 0; count < 2; count++) {
      const headers = new Headers(JSON.parse((await ask({ method: 'POST', target: '/sign', body })).body));
      expect(headers.get('edge-auth')).toBe(
        '1800000000,LHR,0x7dcc918d8dec8dde576b8cf6608b93c5aa613e671141f6c24b642759d0d00924',
      );
      expect(await verifier.verify({ ...request, headers }, NOW)).toMatchObject({ clientIp: '192.0.2.7' });
    }
  });

  it.each([
    ['sha256', 'hex'],
    ['sha256', 'base64'],
    ['sha1', 'hex'],
    ['sha1', 'base64'],
  ])('verifies a plain header with %s in %s', async (hash, encoding) => {
    const statusFor = async (secret, age) => {
      const message = `${Math.floor(Date.now() / 1000) - age},LHR`;
      const signature = createHmac(hash, secret).update(message).digest(encoding);
      const headers = { 'edge-auth': `${message},${encoding === 'hex' ? '0x' : ''}${signature}` };
      return (await ask({ target: '/plain', headers })).status;
    };
    const tries = [
      statusFor(SECRET, 0),
      statusFor('other', 0),
      statusFor(SECRET, 900),
      statusFor(SECRET, -900),
    ];
    expect(await Promise.all(tries)).toEqual([200, 403, 403, 403]);
  });

  it.each(['/a/b?c=1', '/@s%2fp', "/a?q=it's"])('verifies a bound request for %s', async (target) => {
    const request = await signed({ target }, Date.now());
    const others = [
      { target },
      { ...request, target: '/admin' },
      withHeaders(request, { 'edge-client-ip': '192.0.2.8' }),
    ];
    for (const other of others) expect(await ask(other)).toMatchObject({ status: 403, body: 'Forbidden' });
    expect(JSON.parse((await ask(request)).body)).toMatchObject({ secretIndex: 1, clientIp: '192.0.2.7' });
  });
});
