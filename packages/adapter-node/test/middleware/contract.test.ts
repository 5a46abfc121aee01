import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  allow,
  backend,
  block,
  challenge,
  graphOf,
  header,
  limit,
  named,
  node,
  when,
} from '../../../gateway/test/support/graphs.ts';
import { open, sendAndReset, startOrigin } from '../../../gateway/test/support/http.ts';
import { solveChallenge } from '../../../gateway/test/support/solve-challenge.ts';
import { COOKIES, FRAMEWORKS, startApp } from './apps.ts';

const TEXT = { 'content-type': 'text/plain' };

describe.each(Object.keys(FRAMEWORKS))('%s', (framework) => {
  const start = (steps, options?) => startApp(framework, steps, options);

  it('blocks, redirects or calls the handler, and logs each request once', async () => {
    const app = await start([
      when('path', 'startsWith', '/admin', block({ message: 'Fermé' })),
      when('path', 'equals', '/old', node('redirect', { url: '/new' })),
      named('pass', allow()),
    ]);
    for (const path of ['/admin', '//admin', '/%61dmin', '/x/../admin']) {
      expect(await app.send(path), path).toMatchObject({ status: 403, text: 'Fermé' });
    }
    expect(await app.send('/old?a=1')).toMatchObject({ status: 302, headers: { location: '/new?a=1' } });
    expect(await app.send('/_health')).toMatchObject({ text: 'app', headers: { 'x-vce-action': 'allowed' } });
    expect(app.seen).toMatchObject([
      { url: '/_health', edgeward: { clientIp: '127.0.0.1', nodeId: 'pass' } },
    ]);
    expect(app.records.map((record) => record.status)).toEqual([403, 403, 403, 403, 302, 201]);
    expect(app.warnings).toEqual([]);
  });

  it('never routes by a path that the rules did not judge', async () => {
    const app = await start([when('path', 'startsWith', '/v2', block()), allow()]);
    for (const path of ['/v2/../open', '/v2/%2e%2E/open', '/v2/x/..\\..\\open']) await app.send(path);
    expect(app.seen.filter((seen) => seen.route === 'v2')).toEqual([]);
    expect((await app.send('/a..b/.well-known?next=/../x')).status).toBe(201);
  });

  it('shows the handler the host that was judged', async () => {
    const app = await start([when('host', 'equals', 'closed.test', block()), allow()]);
    await app.send('http://open.test/v2/a', { headers: { host: 'closed.test' } });
    expect(app.seen.map((seen) => seen.headers.host)).toEqual(['open.test']);
  });

  it('shows the handler a repeated header as it was judged', async () => {
    const app = await start([when('header:authorization', 'equals', 'revoked', block()), allow()]);
    await app.send('/', { headers: { authorization: ['revoked', 'more'] } });
    expect(app.seen.map((seen) => seen.headers.authorization)).toEqual(['revoked, more']);
  });

  it('does not let a blocked address in by resetting its connection', async () => {
    const app = await start([when('clientIp', 'equals', '127.0.0.1', block()), allow()]);
    await sendAndReset(app.url, '/');
    expect((await app.send('/')).status).toBe(403);
    expect([app.seen, app.warnings]).toEqual([[], []]);
  });

  it('judges the path that a router reads when the target has a fragment', async () => {
    const app = await start([when('path', 'equals', '/v2/a', block()), allow()]);
    for (const path of ['/v2/a#b', '/v2/a#/../../open', '/v2/a#?b']) await app.send(path);
    expect(app.seen).toEqual([]);
  });

  it('routes by the rewritten path, counting the request once', async () => {
    const app = await start([
      limit({ limit: 2 }, block({ statusCode: 429 })),
      node('rewrite', { pattern: '^/api/', replacement: '/v2/' }),
      allow(),
    ]);
    for (const body of ['1', '2']) await app.send('/api/users?page=2', { body, headers: TEXT });
    expect(app.seen).toMatchObject(
      ['1', '2'].map((body) => ({ route: 'v2', url: '/v2/users?page=2', body })),
    );
    expect(await app.send('/api/x')).toMatchObject({
      status: 429,
      headers: { 'retry-after': expect.any(String) },
    });
    expect(app.records).toHaveLength(3);
  });

  it('edits headers both ways, and keeps cookies apart', async () => {
    const app = await start([
      header('set', 'X-Tier', 'edge'),
      header('append', 'X-Tags', 'b'),
      header('remove', 'X-Debug'),
      header('remove', 'X-App', undefined, 'response'),
      header('append', 'Set-Cookie', 'edge=1', 'response'),
      header('set', 'X-Frame-Options', 'DENY', 'response'),
      allow(),
    ]);
    const reply = await app.send('/', {
      headers: { 'X-Tier': ['gold', 'lead'], 'X-Tags': 'a', 'X-Debug': '1' },
    });
    expect(app.seen[0].headers).toMatchObject({ 'x-tier': 'edge', 'x-tags': 'a, b' });
    expect(reply).toMatchObject({
      status: 201,
      text: 'app',
      headers: { 'set-cookie': [...COOKIES, 'edge=1'], 'x-frame-options': 'DENY' },
    });
    expect([app.seen[0].headers['x-debug'], reply.headers['x-app']]).toEqual([undefined, undefined]);
  });

  it("judges the start of a body, and leaves all of it for the application's parser", async () => {
    const app = await start([when('body', 'contains', 'forbidden', block()), allow()]);
    expect((await app.send('/', { body: ['a forb', 'idden word'], headers: TEXT })).status).toBe(403);
    const bodies = ['{"n": 9007199254740993}', 'x'.repeat(200_000), ['a', 'b'], [], ''];
    for (const body of bodies) await app.send('/', { body, headers: TEXT });
    expect(app.seen.map((seen) => seen.body)).toEqual(bodies.map((body) => [body].flat().join('')));
  });

  it('keeps the body for the application when only candidate rules read it', async () => {
    const shadow = graphOf([when('body', 'contains', 'forbidden', block()), allow()]);
    const app = await start([allow()], { shadow });
    await app.send('/', { body: 'forbidden', headers: TEXT });
    expect(app.seen).toMatchObject([{ body: 'forbidden' }]);
    expect(app.records).toMatchObject([{ type: 'shadow', candidate: { status: 403 } }, { status: 201 }]);
  });

  it('believes only a trusted proxy', async () => {
    const steps = [when('clientIp', 'equals', '192.0.2.1', block()), allow()];
    const ask = { headers: { 'x-forwarded-for': '192.0.2.1' } };
    expect((await (await start(steps)).send('/', ask)).status).toBe(201);
    expect((await (await start(steps, { trustProxy: ['127.0.0.1'] })).send('/', ask)).status).toBe(403);
  });

  it('runs the challenge', async () => {
    const app = await start([challenge(), allow()], { challenge: { difficulty: 4 } });
    const solved = await app.send('/a', { headers: solveChallenge((await app.send('/a')).text) });
    const cookie = solved.headers['set-cookie'][0].split(';')[0];
    expect([(await app.send('/a', { headers: { cookie } })).text, app.seen.length]).toEqual(['app', 1]);
  });

  it('proxies to a backend node, signed, and lets go when the client leaves', async () => {
    const origin = await startOrigin();
    onTestFinished(origin.close);
    const app = await start(
      [when('body', 'contains', 'forbidden', block()), backend({ port: origin.port })],
      {
        secrets: { compute_auth_key: 'k' },
      },
    );
    origin.respond = (_, response, seen) => response.writeHead(202, { 'set-cookie': COOKIES }).end(seen.body);
    const body = 'x'.repeat(300_000);
    expect(await app.send('/a?b', { body })).toMatchObject({
      status: 202,
      text: body,
      headers: { 'set-cookie': COOKIES },
    });
    expect(origin.last).toMatchObject({
      url: '/a?b',
      headers: { 'edge-auth': expect.stringContaining(',0x') },
    });
    expect((await app.send('/', { method: 'HEAD' })).status).toBe(202);

    let closed: Promise<unknown>;
    origin.respond = (_, response) => {
      closed = once(response, 'close');
      response.write('data: 1\n\n');
    };
    const events = await open(app.url, '/events');
    await once(events, 'data');
    events.destroy();
    await closed;
    expect([app.seen, app.warnings]).toEqual([[], ['middleware-proxies']]);
  });

  it('can take backend nodes to mean the application, and tells it no secret', async () => {
    const steps = [node('cache', { mode: 'configure', ttl: 1 }), backend({ edgeAuthSecret: 'hush' })];
    const app = await start(steps, { backends: 'next', onRules: () => {} });
    await app.send('/');
    expect(app.seen[0].edgeward.backend).toBe('origin');
    expect(JSON.stringify(app.seen)).not.toContain('hush');
    expect(app.warnings).toEqual(['middleware-cannot-cache']);
  });

  it('follows its rules file, and keeps the last good rules', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'edgeward-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const rules = join(folder, 'rules.json');
    writeFileSync(rules, JSON.stringify(graphOf([allow()])));
    const app = await start([], { rules });
    expect((await app.send('/')).status).toBe(201);
    writeFileSync(rules, JSON.stringify(graphOf([block()])));
    await vi.waitUntil(async () => (await app.send('/')).status === 403, { timeout: 30_000 });
    writeFileSync(rules, '{');
    await expect(app.reload()).rejects.toThrow();
    expect((await app.send('/')).status).toBe(403);
  });

  it('does not start with bad rules or options', async () => {
    await expect(start([node('teleport')])).rejects.toMatchObject({ name: 'GraphError' });
    await expect(start([allow()], { backends: 'app' })).rejects.toThrow('"proxy" or "next"');
  });
});
