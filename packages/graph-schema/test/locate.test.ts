import { expect, test } from 'vitest';
import { locatePaths } from '../src/index.ts';

const lines = [
  '// "nodes": in a comment',
  '{ "nodes": [',
  '    { "id": "a", "data": { "list": [1, [2], { "id": 3 }, 4,] } },',
  '    { "id": "b" },',
  '] }',
];

test.each(['\n', '\r\n', '\r'])('finds keys and items with lines that end in %j', (end) => {
  const paths = [['nodes'], ['nodes', 1], ['nodes', 1, 'id'], ['nodes', 0, 'data', 'list', 3]];
  expect(locatePaths(lines.join(end), paths)).toEqual([
    { line: 2, column: 3 },
    { line: 4, column: 5 },
    { line: 4, column: 7 },
    { line: 3, column: 58 },
  ]);
});

test('a path that is not there falls back to the nearest one around it', () => {
  const paths = [['nodes', 1, 'data', 'field'], ['edges'], []];
  expect(locatePaths(lines.join('\n'), paths)).toEqual([{ line: 4, column: 5 }, undefined, undefined]);
});

test('packed rules have no places', () => {
  expect(locatePaths(`raw:${btoa('{"nodes":[]}')}`, [['nodes']])).toEqual([undefined]);
});
