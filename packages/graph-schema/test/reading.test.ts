import { gzipSync } from 'node:zlib';
import { formatGraph, LIMITS, packGraph, readGraph } from '@edgeward/graph-schema';
import { describe, expect, test } from 'vitest';
import { around, refusal } from './support/graphs.ts';

const graph = around('action', { action: 'block', message: 'Accès refusé 🚫 // not a comment' });
const text = JSON.stringify(graph, null, 2);
const packed = packGraph(graph);
const utf16 = (source) => Buffer.from(source, 'utf16le');

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
  ['two marks', `\ufeff\ufeff${text}`],
  ['UTF-16 LE', utf16(`\ufeff${text}`)],
  ['UTF-16 BE', utf16(`\ufeff${text}`).swap16()],
  ['UTF-16 LE with no mark', utf16(text)],
  ['UTF-16 BE with no mark', utf16(text).swap16()],
  ['CRLF and stray spaces', ` \r\n${text.replaceAll('\n', ' \t\r\n')}\r\n\r\n`],
  ['CR alone, with comments', `// rules\r${text.replaceAll('\n', ' /* a */ // b\r')}`],
  ['trailing commas', text.replace(/(["}\]])\n/g, '$1,\n')],
  ['packed text', `${packed}\r\n`],
  ['packed text, wrapped', packed.replace(/.{64}/g, '$&\r\n')],
  ['packed text in UTF-16', utf16(`\ufeff${packed}\r\n`)],
  ["another tool's gzip", gzipSync(text).toString('base64')],
  ['the raw form', `raw:${Buffer.from(text).toString('base64')}`],
  ['a Config Store item', JSON.stringify({ version: '1', rules_packed: packed })],
])('%s reads like a clean file', (_, file) => expect(readGraph(file)).toEqual(graph));

test.each([
  ['{\n  "nodes": []\n  "edges": []\n}', 'syntax', 3, 3, 'comma'],
  ['{\r\n"a": "\\.php"}', 'syntax', 2, 6, 'backslash twice'],
  ['{ “nodes”: [] }', 'syntax', 1, 3, 'curly quote'],
  ['{\u200b"nodes": [] }', 'syntax', 1, 2, '\\u200b'],
  ['{\n<<<<<<< HEAD\n}', 'syntax', 2, 1, 'merge conflict'],
  ['{ "nodes": [', 'syntax', 1, 13, 'closing ]'],
  ['```json\n{}\n```', 'syntax', 1, 1, 'code fence'],
  ['{} {}', 'syntax', 1, 4, 'more after the end'],
  ['{ "nodes": [],\n  "\\u006eodes": [] }', 'duplicate-key', 2, 3, '"nodes" appears twice'],
  [Buffer.from('{\n "a": "é" }', 'latin1'), 'bad-encoding', 2, 8, 'Latin-1'],
  ['['.repeat(1_000_000), 'too-large', 1, 33, 'nested'],
])('fault %# has its line and column', (file, code, line, column, words) => {
  const issue = refusal(() => readGraph(file));
  expect(issue).toMatchObject({ code, line, column });
  expect(issue.message).toContain(words);
});

test.each([
  [' \n', 'empty-file'],
  ['[]', 'not-a-graph'],
  ['{ "name": "app", "version": "0.1.0" }', 'not-a-graph'],
  [graph, 'not-a-graph'],
  [gzipSync(text), 'bad-encoding'],
  [utf16(text).toString(), 'bad-encoding'],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0]), 'bad-encoding'],
  [packed.slice(0, 80), 'bad-packing'],
  [`${packed.slice(0, 80)}AAAA${packed.slice(84)}`, 'bad-packing'],
  ['raw:***', 'bad-packing'],
])('unreadable file %# is refused by cause', (file, code) => {
  expect(refusal(() => readGraph(file)).code).toBe(code);
});

test('a syntax error does not quote the text around it', () => {
  expect(refusal(() => readGraph('{ "edgeAuthSecret": hunter2 }')).message).not.toContain('hunter2');
});

test('a key named __proto__ is only a key', () => {
  const read = readGraph(text.replace('{', '{ "__proto__": { "version": 9 },'));
  expect(read.version).toBeUndefined();
  expect(formatGraph(read)).toContain('"__proto__": { "version": 9 }');
});

describe('size', () => {
  const over = Buffer.alloc(LIMITS.documentBytes + 1, ' ');

  test('a file over the limit is refused', () =>
    expect(refusal(() => readGraph(over)).code).toBe('too-large'));

  test('so is a small one that unzips past it', () => {
    expect(refusal(() => readGraph(gzipSync(over).toString('base64'))).message).toContain('64 MB');
  });
});
