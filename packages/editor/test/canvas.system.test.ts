import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { adminRules, drag, eventually, middleOf, openEditor, wiresOf } from './page.ts';

test('edges are drawn by dragging: one to an output, and never in a circle', async () => {
  const { page, button, node, output, edge, see, save } = await openEditor(adminRules());
  await drag(page, button('Cache'), edge('admin', 'origin'));
  await edge('cache', 'origin').waitFor({ state: 'attached' });
  await drag(page, output('cache', 'next'), node('admin'));
  await see('round in a circle');
  await drag(page, output('admin', 'true'), node('origin'));
  await output('origin', 'error').click();
  await page.keyboard.type('block with');
  await page.keyboard.press('Enter');
  expect(wiresOf(await save())).toEqual([
    'admin.false > cache',
    'admin.true > origin',
    'cache.next > origin',
    'origin.error > deny',
    'start.request > admin',
  ]);
});

test('a loose node dropped on an edge is inserted, and one undo takes that back', async () => {
  const { page, button, node, edge, save } = await openEditor(adminRules());
  const corner = await middleOf(node('deny'));
  await drag(page, button('Rate limit'), { x: corner.x, y: corner.y + 160 });
  await drag(page, node('rate-limit'), edge('start', 'admin'));
  expect(wiresOf(await save())).toEqual(
    expect.arrayContaining(['start.request > rate-limit', 'rate-limit.ok > admin']),
  );
  await page.keyboard.press('Control+z');
  expect(wiresOf(await save())).toEqual(wiresOf(adminRules()));
  await page.keyboard.press('Control+Shift+z');
  expect(wiresOf(await save())).toContain('rate-limit.ok > admin');
});

test('a selection moves together, is not saved, and so does not outlast a reload', async () => {
  const { page, node, save, path } = await openEditor(adminRules());
  const nudge = async (id: string) => {
    const { x, y } = await middleOf(node(id));
    await drag(page, node(id), { x: x + 40, y });
  };
  const movedSince = (before, after) =>
    after.nodes
      .filter(({ position }, index) => position.x !== before.nodes[index].position.x)
      .map(({ id }) => id);
  for (const id of ['admin', 'deny', 'origin']) await node(id).click({ modifiers: ['Shift'] });
  await nudge('admin');
  const first = await save();
  expect(movedSince(adminRules(), first)).toEqual(['admin', 'deny', 'origin']);
  expect(readFileSync(path, 'utf8')).not.toMatch(/selected|dragging|measured/);

  await page.reload();
  await nudge('deny');
  expect(movedSince(first, await save())).toEqual(['deny']);
});

test('edges follow a node whose outputs change, and its new outputs work', async () => {
  const { page, button, field, node, output, edge, save } = await openEditor(adminRules());
  await drag(page, button('Score'), edge('admin', 'origin'));
  await field('Operation').selectOption('threshold');
  await field('Threshold').fill('5');
  const start = await edge('score', 'origin').evaluate((path) => {
    const { x, y } = path.getPointAtLength(0).matrixTransform(path.getScreenCTM());
    return { x, y };
  });
  const handle = await middleOf(output('score', 'ok'));
  expect(Math.hypot(start.x - handle.x, start.y - handle.y)).toBeLessThan(2);
  await drag(page, output('score', 'exceeded'), node('deny'));

  await node('deny').click();
  await field('Action').selectOption('log');
  await drag(page, output('deny', 'next'), node('origin'));
  await edge('deny', 'origin').waitFor({ state: 'attached' });
  await field('Action').selectOption('block');
  expect(wiresOf(await save())).toEqual([
    'admin.false > score',
    'admin.true > deny',
    'score.exceeded > deny',
    'score.ok > origin',
    'start.request > admin',
  ]);
});

test('the caret stays put while typing, and Backspace deletes a letter, not the node', async () => {
  const { page, field, node, see } = await openEditor(adminRules());
  await node('admin').click();
  await field('Value').fill('/api/v1');
  for (let step = 0; step < 3; step++) await page.keyboard.press('ArrowLeft');
  await page.keyboard.type('xyz', { delay: 30 });
  await page.keyboard.press('Backspace');
  await see('path starts with /apixy/v1');
  expect(await field('Value').evaluate((input) => [input.value, input.selectionStart])).toEqual([
    '/apixy/v1',
    6,
  ]);

  await node('admin').click();
  await page.keyboard.press('Backspace');
  await node('admin').waitFor({ state: 'detached' });
});

test('copies, pastes, finds, moves and connects by keyboard', async () => {
  const { page, button, node, see, save } = await openEditor(adminRules());
  await page.keyboard.press('Control+a');
  await page.keyboard.press('Control+c');
  await page.keyboard.press('Control+v');
  await see('3 nodes selected');

  await page.keyboard.press('Control+k');
  await page.keyboard.type('start request');
  await page.keyboard.press('Enter');
  await eventually(async () =>
    expect(await node('start').evaluate((element) => element === document.activeElement)).toBe(true),
  );
  await page.keyboard.press('ArrowLeft');
  await button(/^next leads to/).press('Enter');
  await page.keyboard.type('admin-2');
  await page.keyboard.press('Enter');
  const saved = await save();
  expect(saved.nodes.map(({ id }) => id)).toEqual([
    'start',
    'admin',
    'deny',
    'origin',
    'admin-2',
    'deny-2',
    'origin-2',
  ]);
  expect(saved.nodes[0].position.x).toBeLessThan(68);
  expect(wiresOf(saved)).toEqual(
    expect.arrayContaining(['start.request > admin-2', 'admin-2.true > deny-2']),
  );
});

test('a template is previewed, then spliced in with its tests', async () => {
  const { page, button, field, tab, see, save } = await openEditor(adminRules());
  await button('Templates').click();
  await field('Search templates').fill('starter');
  await page.locator('.preview').getByText('at most 600 a minute').waitFor();
  await button('Add to the graph').click();
  await tab('Tests');
  await see('4 tests passing');
  const saved = await save();
  expect(saved.nodes.filter(({ type }) => type === 'request' || type === 'backend')).toHaveLength(2);
  expect(wiresOf(saved)).toEqual(
    expect.arrayContaining(['start.request > hidden-file', 'per-address.ok > admin']),
  );
});
