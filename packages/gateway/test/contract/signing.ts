import { createHmac } from 'node:crypto';
import { createEdgeVerifier } from '@edgeward/edge-auth';
import { expect, it } from 'vitest';
import { header, node, when } from '../support/graphs.ts';
import type { Harness } from './harness.ts';

const FORGED = {
  'edge-auth': '1,X,0x00',
  'edge-client-ip': '192.0.2.1',
  signature: 'a=:AA==:',
  'signature-input': 'a=()',
  'pkg-art-digest': '0'.repeat(64),
};

function expectSignedWith(secret: string, value: unknown) {
  const [seconds, pop, signature] = String(value).split(',');
  expect(signature).toBe(`0x${createHmac('sha256', secret).update(`${seconds},${pop}`).digest('hex')}`);
  expect(Math.abs(Number(seconds) - Date.now() / 1000)).toBeLessThan(120);
}

export function signingContract(edge: Harness): void {
  it("drops a client's own signatures even when there is no secret", async () => {
    await edge.serve([edge.toOrigin()]);
    await edge.send('/', { headers: FORGED });
    expect(Object.keys(edge.origin.last.headers).filter((name) => name in FORGED)).toEqual([]);
  });

  it("signs with the backend's own secret, else the host's, trimmed", async () => {
    await edge.serve(
      [
        when('path', 'equals', '/inline', edge.toOrigin({ name: 'inline', edgeAuthSecret: 'inline secret' })),
        when('path', 'equals', '/named', edge.toOrigin({ name: 'named', edgeAuthSecretName: 'PARTNER_KEY' })),
        edge.toOrigin(),
      ],
      { secrets: { compute_auth_key: 'host secret\n', PARTNER_KEY: 'named secret' } },
    );
    for (const owner of ['inline', 'named', 'host']) {
      await edge.send(`/${owner}`, { headers: { ...FORGED, connection: 'edge-auth' } });
      expectSignedWith(`${owner} secret`, edge.origin.last.headers['edge-auth']);
    }
  });

  it('sends nothing to a backend whose named secret is missing', async () => {
    await edge.serve([edge.toOrigin({ edgeAuthSecretName: 'ABSENT_KEY' })], {
      secrets: { compute_auth_key: 'host secret' },
    });
    const reply = await edge.send('/');
    expect(reply.status).toBe(503);
    expect(reply.text).not.toContain('ABSENT_KEY');
    expect(edge.origin.seen).toEqual([]);
  });

  it('binds a signature to the request as it is after rewrites and edits', async () => {
    await edge.serve(
      [
        node('rewrite', { pattern: '^/api/', replacement: '/v2/' }),
        header('set', 'X-Tier', 'edge'),
        edge.toOrigin({ edgeAuthMode: 'bound', overrideHost: 'inner.test' }),
      ],
      { secrets: { compute_auth_key: 'host secret' } },
    );
    const verifier = createEdgeVerifier({ secrets: ['host secret'], mode: 'bound', toleranceSeconds: 120 });
    for (const path of ['/api/x?k[]=a%20b', '/@s%2fp', '//images/a.png']) {
      await edge.send(path, { body: 'data', headers: FORGED });
      const { method, url, headers } = edge.origin.last;
      const request = { method, authority: headers.host as string, target: url, headers };
      expect(await verifier.verify({ ...request, target: '/other' })).toMatchObject({ ok: false });
      expect(await verifier.verify(request), path).toMatchObject({ ok: true, clientIp: '127.0.0.1' });
    }
  });
}
