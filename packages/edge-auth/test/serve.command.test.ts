import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { tempFolder } from '../../../test/support/command.ts';
import { startServe } from '../../../test/support/serve.ts';
import { send, startOrigin } from './support/origins.ts';
import { DIGEST, SECRET, withHeaders } from './support/requests.ts';

const FRAMEWORKS = ['Express', 'Fastify', 'Hono'];

// A wide tolerance, so that a stalled machine cannot expire a request.
const guarded = (kind, options) => startOrigin(kind, { secrets: SECRET, toleranceSeconds: 300, ...options });
const reasons = (origin) => origin.refusals.map(({ reason }) => reason);

/** Runs `edgeward serve` on a chain of these nodes. */
async function serveChain(steps, { files = {}, env = { EDGEWARD_AUTH_SECRET: SECRET }, flags = [] } = {}) {
  const nodes = [['request', {}], ...steps].map(([type, data], index) => ({ id: `n${index}`, type, data }));
  const edges = nodes.slice(1).map(({ id }, index) => ({ source: `n${index}`, target: id }));
  const cwd = tempFolder({ 'rules.json': { nodes, edges }, ...files });
  return { cwd, edge: await startServe(['rules.json', ...flags], { cwd, env }) };
}

const backend = ({ port }, data) => [
  'backend',
  { name: 'app', host: '127.0.0.1', port, useTLS: false, ...data },
];

describe.each(FRAMEWORKS)('%s behind edgeward serve', (kind) => {
  it('in plain mode accepts the edge, and refuses a direct request or an altered header', async () => {
    const origin = await guarded(kind);
    const { edge } = await serveChain([backend(origin)], { flags: ['--pop', 'LHR'] });
    expect((await send(edge.port, { headers: { 'edge-auth': 'forged' } })).status).toBe(200);

    const [captured] = origin.arrived;
    const [seconds, pop, signature] = captured.headers['edge-auth'].split(',');
    const altered = [
      `${seconds - 1},${pop},${signature}`,
      `${seconds},JFK,${signature}`,
      `${seconds},${pop},${signature.slice(0, -1)}${signature.endsWith('0') ? 1 : 0}`,
    ];
    for (const value of [undefined, ...altered]) {
      const response = await send(origin.port, withHeaders(captured, { 'edge-auth': value }));
      expect(response).toMatchObject({ status: 403, body: 'Forbidden' });
    }
    expect(reasons(origin)).toEqual(['missing', 'badSignature', 'badSignature', 'badSignature']);
    expect(origin.handled).toMatchObject([{ auth: { ok: true, pop: 'LHR' } }]);
  });

  it('in bound mode accepts the edge, and refuses a direct, altered or replayed request', async () => {
    const origin = await guarded(kind, { mode: 'bound' });
    const { edge } = await serveChain([
      ['rewrite', { pattern: '^/v1/', replacement: '/api/' }],
      ['header', { operation: 'set', name: 'Repr-Digest', value: 'sha-256=:YQ==:' }],
      backend(origin, { edgeAuthMode: 'bound', overrideHost: 'app.test' }),
    ]);
    const forged = { 'edge-client-ip': '192.0.2.66', signature: 'edge=:AA==:', 'pkg-art-digest': DIGEST };
    expect((await send(edge.port, { target: '/v1/x?a=1', headers: forged })).status).toBe(200);
    const [captured] = origin.arrived;
    expect(captured.target).toBe('/api/x?a=1');

    const altered = [
      { ...captured, method: 'DELETE' },
      { ...captured, target: '/admin?a=1' },
      { ...captured, target: '/api/x?a=2' },
      withHeaders(captured, { host: 'admin.test' }),
      withHeaders(captured, { 'edge-client-ip': '192.0.2.66' }),
      withHeaders(captured, { 'repr-digest': undefined }),
      withHeaders(captured, { 'pkg-art-digest': DIGEST }),
    ];
    for (const request of [{ target: captured.target }, ...altered, captured]) {
      expect(await send(origin.port, request)).toMatchObject({ status: 403, body: 'Forbidden' });
    }
    expect(reasons(origin)).toEqual(['missing', ...altered.map(() => 'badSignature'), 'replayed']);
    expect(origin.handled).toMatchObject([{ auth: { clientIp: '127.0.0.1' } }]);

    const asSent = ['//images/a.png', '/@s%2fp', '/@s%2Fp', '/@s/p/-/p-1.0.0.tgz', '/api/x?k[]=a%20b', '/x?'];
    for (const [target, arrives = target] of [
      ...asSent.map((each) => [each]),
      ['/{a}?q=it\'s"'],
      ['/a/../b', '/b'],
    ]) {
      const { status } = await send(edge.port, { target });
      expect([status, origin.arrived.at(-1).target]).toEqual([200, arrives]);
    }

    const body = '{"n": 9007199254740993}';
    await send(edge.port, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
    expect(origin.handled.at(-1).body).toBe(body);
  });

  it.each(['plain', 'bound'])('in %s mode loses no request while the secret is replaced', async (mode) => {
    const origin = await guarded(kind, { mode, secrets: ['new secret', 'old secret'] });
    const { edge, cwd } = await serveChain([backend(origin, { edgeAuthMode: mode })], {
      files: { secret: 'old secret\n' },
      env: { EDGEWARD_AUTH_SECRET_FILE: 'secret' },
    });
    const signedWith = (index) => origin.handled.filter(({ auth }) => auth.secretIndex === index).length;
    const deadline = Date.now() + 40_000;
    async function keepSending(first) {
      for (let sent = 0; signedWith(0) < 20 && sent < 5000 && Date.now() < deadline; sent++) {
        if (first && sent === 5) {
          // As Windows PowerShell saves it.
          writeFileSync(join(cwd, 'secret'), Buffer.from('\uFEFFnew secret\r\n', 'utf16le'));
          edge.child.kill('SIGHUP');
        }
        expect((await send(edge.port)).status).toBe(200);
      }
    }
    await Promise.all([true, false, false, false].map(keepSending));
    expect(signedWith(1)).toBeGreaterThanOrEqual(5);
    expect(signedWith(0)).toBeGreaterThanOrEqual(20);

    const afterwards = await guarded(kind, { mode, secrets: ['new secret'] });
    await send(edge.port);
    expect((await send(afterwards.port, origin.arrived.at(-1))).status).toBe(200);
    expect((await send(afterwards.port, origin.arrived[0])).status).toBe(403);
    expect(reasons(afterwards)).toEqual(['badSignature']);
  });
});

describe('edgeward serve', () => {
  it.each([
    ['names a secret that is not set', { edgeAuthSecretName: 'app-key' }, { EDGEWARD_AUTH_SECRET: SECRET }],
    ['is in bound mode with no secret', { edgeAuthMode: 'bound' }, {}],
  ])('sends nothing to a backend that %s', async (_what, data, env) => {
    const origin = await guarded('Express');
    const { edge } = await serveChain([backend(origin, data)], { env });
    expect((await send(edge.port)).status).toBe(503);
    expect(origin.arrived).toEqual([]);
  });

  it('signs with the secret that a backend names, and never shows it', async () => {
    const origin = await guarded('Express');
    const { edge } = await serveChain([backend(origin, { edgeAuthSecretName: 'app-key' })], {
      env: { EDGEWARD_AUTH_SECRET: 'another', EDGEWARD_SECRET_APP_KEY: `${SECRET}\n` },
    });
    expect((await send(edge.port)).status).toBe(200);
    const said = JSON.stringify(await edge.waitForLog(1)) + edge.stderr;
    expect(said).not.toContain(SECRET);
    expect(said).not.toContain(origin.arrived[0].headers['edge-auth']);
  });

  it('does not start with an empty secret', async () => {
    await expect(
      serveChain([backend({ port: 3000 })], { env: { EDGEWARD_AUTH_SECRET: '\n' } }),
    ).rejects.toThrow('EDGEWARD_AUTH_SECRET is empty');
  });

  it('binds the Host that it sends when --origin moves the traffic', async () => {
    const origin = await guarded('Express', { mode: 'bound', authorities: ['app.test:8443'] });
    const { edge } = await serveChain(
      [['backend', { name: 'app', host: 'app.test', port: 8443, edgeAuthMode: 'bound' }]],
      { flags: ['--origin', `http://127.0.0.1:${origin.port}`] },
    );
    expect((await send(edge.port)).status).toBe(200);
    const socket = connect(edge.port, '127.0.0.1');
    socket.write('GET /without-host HTTP/1.0\r\n\r\n');
    expect(await text(socket)).toMatch(/^HTTP\/1\.1 200 /);
  });
});
