import { describe, expect, it } from 'vitest';
import { backend, challenge, header, when } from './support/graphs.ts';
import { inMemory } from './support/in-memory.ts';
import { findCounter, puzzleIn, solveChallenge } from './support/solve-challenge.ts';

const secrets = { challenge_key: 'a secret for passes' };
const site = (setup = {}) =>
  inMemory([challenge(), backend({})], { secrets, challenge: { difficulty: 6 }, ...setup });

async function earnPass(edge, ask = {}) {
  const page = await edge.ask('/', ask);
  const solved = await edge.ask('/', { ...ask, headers: { ...ask.headers, ...solveChallenge(page.text) } });
  return solved.headers['set-cookie'].split(';')[0];
}

const passes = async (edge, cookie, ask = {}) =>
  (await edge.ask('/', { ...ask, headers: { ...ask.headers, cookie } })).status === 200;

describe('the page', () => {
  it('holds nothing from the request and loads nothing', async () => {
    const page = await site().ask('/"><marker>?marker', { headers: { 'User-Agent': 'marker' } });
    expect(page.status).toBe(403);
    expect(page.text).not.toMatch(/marker|https?:\/\/|src=/);
    expect(page.headers['content-security-policy']).toContain("default-src 'none'");
  });

  it("keeps its own policy when rules set the site's", async () => {
    const edge = inMemory(
      [header('set', 'Content-Security-Policy', "script-src 'none'", 'response'), challenge()],
      {
        secrets,
      },
    );
    expect((await edge.ask('/')).headers['content-security-policy']).toMatch(/^default-src[^\n]*$/);
  });
});

describe('a solution', () => {
  it('earns a cookie that scripts cannot read, and is never forwarded', async () => {
    const edge = site();
    const ask = { scheme: 'https' };
    const solved = await edge.ask('/', { ...ask, headers: solveChallenge((await edge.ask('/', ask)).text) });
    expect(solved.headers['set-cookie']).toMatch(/; Max-Age=3600; Path=\/; HttpOnly; SameSite=Lax; Secure$/);
    expect([solved.headers.location, edge.sent]).toEqual([undefined, []]);
    expect(edge.records()[1]).toMatchObject({ outcome: 'challenge', status: 204 });
  });

  it('passes through rules with no challenge, to those behind that set it', async () => {
    const front = inMemory([backend({})]);
    const headers = solveChallenge((await site().ask('/')).text);
    await front.ask('/', { headers });
    expect(front.sentHeaders()).toMatchObject(headers);
  });

  it('is refused if wrong, made easier, late, or from someone else', async () => {
    const edge = site();
    const puzzle = puzzleIn((await edge.ask('/')).text);
    const status = async (solution, ask = {}) =>
      (await edge.ask('/', { ...ask, headers: { 'edgeward-challenge': solution } })).status;
    const right = `${puzzle}.${findCounter(puzzle)}`;

    expect(await status(`${puzzle}.${findCounter(puzzle, false)}`)).toBe(403);
    expect(await status(right.replace('.6.', '.0.'))).toBe(403);
    expect(await status(`9${right}`)).toBe(403);
    expect(await status('')).toBe(403);
    expect(await status(right, { peerAddress: '192.0.2.2' })).toBe(403);
    edge.clock.now += 299_000;
    expect(await status(right)).toBe(204);
    edge.clock.now += 1000;
    expect(await status(right)).toBe(403);
  });
});

describe('a pass', () => {
  it('holds among other cookies until it expires', async () => {
    const edge = site();
    const cookie = await earnPass(edge);
    edge.clock.now += 3_599_000;
    expect(await passes(edge, `a=1; ${cookie}; b=2`)).toBe(true);
    edge.clock.now += 1000;
    expect(await passes(edge, cookie)).toBe(false);
  });

  it('is bound to the address, the browser and the site', async () => {
    const edge = site();
    const cookie = await earnPass(edge);
    expect(
      await passes(edge, cookie, { peerAddress: '::ffff:192.0.2.1', headers: { Host: 'APP.test:81' } }),
    ).toBe(true);
    expect(await passes(edge, cookie, { peerAddress: '192.0.2.2' })).toBe(false);
    expect(await passes(edge, cookie, { headers: { 'User-Agent': 'other' } })).toBe(false);
    expect(await passes(edge, cookie, { headers: { Host: 'other.test' } })).toBe(false);
  });

  it('follows an IPv6 client within its /64', async () => {
    const edge = site();
    const cookie = await earnPass(edge, { peerAddress: '2001:db8::1' });
    expect(await passes(edge, cookie, { peerAddress: '2001:0DB8:0:0:ffff::2' })).toBe(true);
    expect(await passes(edge, cookie, { peerAddress: '2001:db8:0:1::1' })).toBe(false);
  });

  it('does not let all IPv4 clients share one when a proxy writes them in hex', async () => {
    const edge = site();
    const cookie = await earnPass(edge, { peerAddress: '::ffff:c000:201' });
    expect(await passes(edge, cookie, { peerAddress: '192.0.2.1' })).toBe(true);
    expect(await passes(edge, cookie, { peerAddress: '::ffff:c000:202' })).toBe(false);
  });

  it('fails with any one character changed, and a puzzle is no pass', async () => {
    const edge = site();
    const cookie = await earnPass(edge);
    expect(await passes(edge, cookie)).toBe(true);
    for (let at = 0; at < cookie.length; at++) {
      const changed = cookie.slice(0, at) + (cookie[at] === '9' ? '8' : '9') + cookie.slice(at + 1);
      expect(await passes(edge, changed), changed).toBe(false);
    }
    const [expiry, , , seal] = puzzleIn((await edge.ask('/')).text).split('.');
    expect(await passes(edge, `edgeward_pass=${expiry}.${seal}`)).toBe(false);
  });
});

describe('the secret', () => {
  it('lets one host honour what another set, until it is changed', async () => {
    const changing = { challenge_key: `${secrets.challenge_key}\n` };
    const other = site({ platform: { secret: async (name) => changing[name] } });
    const solved = await other.ask('/', { headers: solveChallenge((await site().ask('/')).text) });
    const cookie = solved.headers['set-cookie'].split(';')[0];
    expect([await passes(site(), cookie), await passes(other, cookie)]).toEqual([true, true]);
    changing.challenge_key = 'another';
    expect(await passes(other, cookie)).toBe(false);
  });

  it.each([
    ['x'.repeat(32), true],
    ['short', false],
  ])('may be the Edge-Auth secret %j: %s', async (compute_auth_key, shared) => {
    const setup = { secrets: { compute_auth_key } };
    expect(await passes(site(setup), await earnPass(site(setup)))).toBe(shared);
  });

  it('is made up for one process when there is none, with a warning', async () => {
    const edge = site({ secrets: {} });
    expect(await passes(edge, await earnPass(edge))).toBe(true);
    expect(edge.warnings).toMatchObject([{ code: 'no-challenge-secret' }]);
  });

  it('may be made up once for several processes', async () => {
    const setup = { secrets: {}, challenge: { difficulty: 6, fallbackSecret: 'shared' } };
    expect(await passes(site(setup), await earnPass(site(setup)))).toBe(true);
  });

  it('or else only challenged requests are refused', async () => {
    const edge = inMemory([when('path', 'equals', '/login', challenge()), backend({})], {
      challenge: { withoutSecret: 'refuse' },
    });
    const cookie = await earnPass(site());
    expect((await edge.ask('/login', { headers: { cookie } })).status).toBe(503);
    expect(await passes(edge, cookie)).toBe(true);
    expect(edge.warnings).toMatchObject([{ code: 'no-challenge-secret' }]);
  });
});
