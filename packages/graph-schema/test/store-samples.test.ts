// The samples are frozen: stores in use hold these layouts, so every later release must open them.
import { readFileSync } from 'node:fs';
import { unpackGraph } from '@edgeward/graph-schema';
import { readHead, readRules } from '@edgeward/graph-schema/store';
import { expect, test } from 'vitest';

async function open(sample, isVisible = (_key) => true) {
  const path = new URL(`fixtures/store/${sample}.json`, import.meta.url);
  const { serviceId, config, kv } = JSON.parse(readFileSync(path, 'utf8'));
  const read = (items) => (key) => (isVisible(key) ? items[key] : undefined);
  const source = { serviceId, get: read(config), getKv: read(kv) };
  const { version, packed } = await readRules(source, await readHead(source));
  const { paths } = unpackGraph(packed).lists;
  return [version.hash, paths[0], paths.length];
}

test.each([
  ['shared-key', '3daec8eb2b1afcf5', 1],
  ['shared-key-raw', 'd6546becad5a4a54', 1],
  ['service-key', '3daec8eb2b1afcf5', 1],
  ['layout-1-inline', '3daec8eb2b1afcf5', 1],
  ['layout-1-parts', '0c17e2ac5c4abc13', 20],
  ['layout-1-parts-over-shared-key', '0c17e2ac5c4abc13', 20],
  ['layout-1-kv', '7501061e82bdcf2b', 193],
])('%s opens as %s', async (sample, hash, entries) => {
  expect(await open(sample)).toEqual([hash, '/current', entries]);
});

test.each([
  ['layout-1-parts', '_0c17e2ac5c4abc13_1'],
  ['layout-1-kv', '_7501061e82bdcf2b'],
  ['layout-1-parts-over-shared-key', '_'],
])('%s gives its previous rules while keys with %s have not arrived', async (sample, late) => {
  expect(await open(sample, (key) => !key.includes(late))).toEqual(['dd909c7c8ec17bd5', '/previous', 1]);
});
