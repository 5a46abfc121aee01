import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { packGraph } from '@edgeward/graph-schema';
import { expect, it } from 'vitest';
import { deployed, SERVICE_ID, saying } from '../support/stored.ts';

const SNAPSHOT = JSON.parse(readFileSync(new URL('../support/snapshot-rules.json', import.meta.url), 'utf8'));
const zipped = (text) => gzipSync(text).toString('base64');
const envelope = (packed) => JSON.stringify({ version: '1', deployedAt: '2030-01-01', rules_packed: packed });

export const rulesInKv = () => deployed(saying('in KV', 110_000));

export function rulesTests(probe) {
  it.each([
    ['the shared key', { rules_packed: packGraph(saying('found')) }],
    ['the shared key, raw', { rules_packed: `raw:${btoa(JSON.stringify(saying('found')))}` }],
    ['the shared key, as pasted', { rules_packed: ` ${packGraph(saying('found'))}\r\n` }],
    [
      'a file zipped with its byte-order mark',
      { rules_packed: zipped(`\uFEFF${JSON.stringify(saying('found'))}`) },
    ],
    [
      "the service's key, before the shared one",
      { [SERVICE_ID]: envelope(packGraph(saying('found'))), rules_packed: packGraph(saying('shared')) },
    ],
  ])('reads %s', async (_, items) => {
    await probe.store(items);
    expect((await probe.askCold()).text).toBe('found');
  });

  it('reads rules that are inline, in parts and in the KV Store, and reports their hash', async () => {
    const layouts = {
      inline: await deployed(saying('inline')),
      parts: await deployed(saying('parts', 30_000)),
      kv: await rulesInKv(),
    };
    for (const [layout, stored] of Object.entries(layouts)) {
      expect(stored.layout).toBe(layout);
      await probe.store(stored.config);
      expect((await probe.askCold()).text).toBe(layout === 'kv' ? 'in KV' : layout);
      expect(JSON.parse((await probe.ask('/_version')).text).rules_hash).toBe(stored.hash);
    }
  });

  it('serves the snapshot while the store is empty, and reads no parts while its hash matches', async () => {
    const stored = await deployed(SNAPSHOT);
    await probe.store({});
    expect(JSON.parse((await probe.askCold('/_health')).text).rules_hash).toBe(stored.hash);
    const { edgeward } = JSON.parse(stored.config[SERVICE_ID]);
    await probe.store({ [SERVICE_ID]: JSON.stringify({ rules_packed: '', edgeward }) });
    expect(await probe.askCold()).toMatchObject({ text: 'snapshot', config: 1 });
  });

  it('follows each change in the store, over the snapshot and in a warm sandbox', async () => {
    const texts = await probe.inOneSandbox(async (ask) => {
      const seen: string[] = [];
      for (const graph of [SNAPSHOT, saying('one'), saying('two', 20_000), SNAPSHOT, saying('one')]) {
        await probe.store((await deployed(graph)).config);
        seen.push((await ask()).text);
      }
      await probe.store({});
      return [...seen, (await ask()).text];
    });
    expect(texts).toEqual(['snapshot', 'one', 'two', 'snapshot', 'one', 'snapshot']);
  });

  it.each([
    ['a head that is not JSON', { [SERVICE_ID]: '{' }, 'is not a JSON object'],
    ['bad base64', { rules_packed: 'H4sI!!' }, 'base64'],
    [
      'gzip that is cut short',
      { rules_packed: packGraph(saying('cut')).slice(0, 60) },
      'damaged or cut short',
    ],
    ['invalid rules', { rules_packed: zipped('{"nodes":[],"edges":[]}') }, 'no node of type "request"'],
  ])('keeps the last good rules on meeting %s, and says why', async (_, items, reason) => {
    const texts = await probe.inOneSandbox(async (ask) => {
      await probe.store((await deployed(saying('good'))).config);
      await ask();
      await probe.store(items);
      const kept = (await ask()).text;
      await probe.store((await deployed(saying('mended'))).config);
      return [kept, (await ask()).text];
    });
    expect(texts).toEqual(['good', 'mended']);
    const warning = new RegExp(`earlier rules serve: .*${reason}`);
    await expect.poll(() => probe.service.output(), { timeout: 30_000 }).toMatch(warning);
  });

  it('stays within 32 reads with the most parts, one of them late, and takes one read after that', async () => {
    const stored = await deployed(saying('new', 92_000), saying('old', 92_000));
    const { [`${SERVICE_ID}_${stored.hash}_11`]: late, ...early } = stored.config;
    expect(late).toBeDefined();
    const replies = await probe.inOneSandbox(async (ask) => {
      await probe.store(early);
      const waiting = [await ask(), await ask()];
      await probe.store(stored.config);
      return [...waiting, await ask(), await ask()];
    });
    expect(replies.map(({ text, config }) => [text, config])).toEqual([
      ['old', 25],
      ['old', 13],
      ['new', 13],
      ['new', 1],
    ]);
  });
}
