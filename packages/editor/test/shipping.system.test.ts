import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { runCommand } from '../../../test/support/command.ts';
import { startFastlyApi } from '../../../test/support/fastly-api.ts';
import { startServe } from '../../../test/support/serve.ts';
import { adminRules, eventually, openEditor, seriousViolations, wiresOf } from './page.ts';

test('a rule drawn on an empty canvas is simulated, saved, and enforced by a running server', async () => {
  const origin = createServer((_request, response) => response.end('from the origin'));
  await once(origin.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void origin.close().closeAllConnections());
  const { page, button, field, node, tab, see, save, cwd, edge } = await openEditor();
  const add = async (name: string) => {
    await page.keyboard.press('/');
    await page.keyboard.type(name);
    await page.keyboard.press('Enter');
    await page.locator('.side .form :focus').waitFor();
  };

  await add('condition');
  await field('Value').fill('/private');
  await button('Block').click();
  await field('Message').fill('Keep out');
  await node('condition').click();
  await add('backend');
  await field('Host').fill('127.0.0.1');
  await field('Port').fill(String(origin.address().port));
  await field('Use TLS').uncheck();
  expect(await node('condition').innerText()).toContain('path starts with /private');

  await tab('Simulate');
  await field('URL or curl command').fill('/private/keys');
  await button('Send').click();
  await see('Blocked with 403');
  await see('path is "/private/keys"');
  expect(await edge('condition', 'block').getAttribute('class')).toContain('on-path');
  expect(await edge('condition', 'backend').getAttribute('class')).toContain('off-path');
  await button('Save as test').click();
  expect(wiresOf(await save())).toEqual([
    'condition.false > backend',
    'condition.true > block',
    'request.request > condition',
  ]);
  expect((await runCommand(['test', 'rules.json'], { cwd })).status).toBe(0);

  const serve = await startServe(['rules.json'], { cwd });
  const get = async (path: string) => {
    const response = await fetch(new URL(path, serve.url));
    return `${response.status} ${(await response.text()).trim()}`;
  };
  expect([await get('/private/keys'), await get('/other')]).toEqual(['403 Keep out', '200 from the origin']);

  await node('condition').click();
  await field('Value').fill('/other');
  await page.getByRole('tab', { name: /1 failing/ }).waitFor();
  await save();
  await serve.waitForNotice('Reloaded');
  expect([await get('/private/keys'), await get('/other')]).toEqual(['200 from the origin', '403 Keep out']);
});

test('deploys, shows the next change against what is live, and rolls back', async () => {
  const api = await startFastlyApi();
  onTestFinished(() => api.close());
  const tests = [{ name: 'admin is shut', request: { url: '/admin' }, expect: { outcome: 'block' } }];
  const { page, button, field, node, see } = await openEditor({ ...adminRules(), tests }, { env: api.env });
  const received: Promise<string>[] = [];
  page.on('response', (response) => received.push(response.text().catch(() => '')));
  async function approve(name: RegExp) {
    const hash = await button(name).locator('code').innerText();
    await button(name).click();
    await button('Done').waitFor();
    expect(await page.getByRole('log').innerText()).toMatch(new RegExp(`(Deployed|Rolled back to) ${hash}`));
    expect(await api.servedHash()).toBe(hash);
    return hash;
  }

  await button('Deploy').click();
  await see('No rules yet');
  await see('1 passing, 0 failing');
  await see(/\d+ of [\d,]+ bytes/);
  expect(await page.getByRole('list', { name: 'Changes' }).innerText()).toContain('admin is shut');
  expect(api.changes).toEqual([]);
  const first = await approve(/^Deploy \w{16}$/);
  await button('Done').click();

  await node('admin').click();
  await field('Value').fill('/staff');
  await button('Deploy').click();
  await button('Save and compare').click();
  expect(await page.getByRole('list', { name: 'Changes' }).innerText()).toMatch(/changed.*\/staff/s);
  expect(await button(/^Deploy \w{16}$/).isDisabled()).toBe(true);
  expect(await seriousViolations(page)).toEqual([]);
  await field('Go ahead although tests fail').check();
  expect(await approve(/^Deploy \w{16}$/)).not.toBe(first);

  await button('Roll back…').click();
  expect(await approve(/^Roll back to \w{16}$/)).toBe(first);
  await eventually(async () => expect((await Promise.all(received)).join()).toContain(first));
  expect((await Promise.all(received)).join() + (await page.content())).not.toContain(api.token);
});
