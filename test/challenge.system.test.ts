import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { backend, challenge, graphOf, header, when } from '../packages/gateway/test/support/graphs.ts';
import { startOrigin } from '../packages/gateway/test/support/http.ts';
import { launchBrowser } from './support/browser.ts';
import { tempFolder } from './support/command.ts';
import { startServe } from './support/serve.ts';

let browser: Browser;
beforeAll(async () => {
  // Unlike an address on loopback, a name on plain http is no secure context, and has no WebCrypto.
  browser = await launchBrowser(['--no-proxy-server', '--host-resolver-rules=MAP shop.test 127.0.0.1']);
});
afterAll(() => browser.close());

async function visit({ flags = [] as string[], settings = {} } = {}) {
  const origin = await startOrigin();
  onTestFinished(origin.close);
  origin.respond = (_, response) =>
    response
      .writeHead(200, { 'content-type': 'text/html' })
      .end('<link rel="icon" href="data:,"><h1>The shop</h1>');
  const rules = graphOf([
    header('set', 'Content-Security-Policy', "script-src 'none'", 'response'),
    when('path', 'equals', '/open', backend({ name: 'open', port: origin.port })),
    challenge(),
    backend({ port: origin.port }),
  ]);
  const edge = await startServe(['rules.json', ...flags], { cwd: tempFolder({ 'rules.json': rules }) });
  const context = await browser.newContext(settings);
  onTestFinished(() => context.close());
  context.setDefaultTimeout(120_000);
  return { origin, edge, context, page: await context.newPage(), site: `http://shop.test:${edge.port}` };
}

it.each([
  ['/cart?item=a%20b&next=//other.test#pay', []],
  ['//other.test/x', ['--workers', '2']],
])('a browser passes the challenge once and lands on %s', async (target, flags) => {
  const { origin, edge, context, page, site } = await visit({ flags });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error));
  page.on('request', (request) => request.url().startsWith(`${site}/`) || faults.push(request.url()));

  await page.goto(site + target, { waitUntil: 'commit' });
  await page.getByRole('heading', { name: 'The shop' }).waitFor();
  expect(page.url()).toBe(site + target);
  expect((await page.goto(`${site}/second`)).status()).toBe(200);

  expect(origin.seen.map((seen) => seen.url)).toEqual([target.split('#')[0], '/second']);
  expect((await edge.waitForLog(4)).map((line) => line.status).sort()).toEqual([200, 200, 204, 403]);
  expect(await context.cookies()).toMatchObject([{ name: 'edgeward_pass', httpOnly: true, sameSite: 'Lax' }]);
  expect(faults).toEqual([]);
});

it('says what is needed when scripts are off', async () => {
  const { origin, page, site } = await visit({ settings: { javaScriptEnabled: false } });
  expect((await page.goto(site)).status()).toBe(403);
  expect(await page.locator('main').innerText()).toContain('needs JavaScript');
  expect(origin.seen).toEqual([]);
});

it('stops reloading when the pass is not kept, and can try again', async () => {
  const { context, page, site } = await visit({ flags: ['--challenge-difficulty', '4'] });
  await page.route('**/*', async (route) => {
    if (route.request().isNavigationRequest()) await context.clearCookies();
    const { cookie: _, ...headers } = await route.request().allHeaders();
    const response = await route.fetch({
      url: route.request().url().replace('shop.test', '127.0.0.1'),
      headers,
    });
    await route.fulfill({ response });
  });
  await page.goto(site, { waitUntil: 'commit' });
  await page.getByText('This check needs cookies').waitFor();

  await page.unroute('**/*');
  await context.clearCookies();
  await page.getByRole('button', { name: 'Try again' }).click();
  expect(await page.getByRole('heading', { name: 'The shop' }).innerText()).toBe('The shop');
});
