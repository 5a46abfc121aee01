import { readFileSync } from 'node:fs';
import { packGraph, readGraph } from '@edgeward/graph-schema';
import { compile } from '@edgeward/interpreter';
import { createRulesTester, expectDecision, runGraphTests } from '@edgeward/interpreter/testing';
import { expect, test } from 'vitest';
import { blocking, limited, when } from './support/graphs.ts';

const graph = blocking(when('path', 'startsWith', '/admin'));

test('rules may be a graph, a file, packed text or a program', () => {
  const text = JSON.stringify(graph);
  for (const rules of [graph, text, Buffer.from(text), packGraph(graph), compile(graph)]) {
    expect(expectDecision(rules, '/admin', { outcome: 'block', status: 403 }).nodeId).toBe('deny');
  }
});

test('a failure says what differed and shows the trace', () => {
  expect(() => expectDecision(graph, '/Admin', { status: 403 })).toThrowErrorMatchingInlineSnapshot(`
    [AssertionError: GET /Admin: expected status 403, got none

    start (request) -> request
    r0 (ruleGroup) -> noMatch
      no  path starts with "/admin"; it is "/Admin"
    origin (backend)
    => forward "origin"
    ]
  `);
});

test('an expectation that could not fail is refused', () => {
  expect(() => expectDecision(graph, '/', {})).toThrow('expects nothing');
  expect(() => expectDecision(graph, '/', { statusCode: 403 })).toThrow('"statusCode" cannot be expected');
});

test('only the fake clock ends a window', () => {
  const tester = createRulesTester(limited({}));
  expect(tester.send('/', { repeat: 5 }).outcome).toBe('forward');
  tester.advance(59);
  expect(tester.send('/')).toMatchObject({ status: 429, retryAfter: 1 });
  tester.advance(1);
  expect(tester.send('/').outcome).toBe('forward');
});

test("each of a graph's tests has fresh counters", () => {
  const sending = (repeat) => ({ name: `${repeat}`, request: { url: '/' }, repeat, expect: { status: 429 } });
  const results = runGraphTests({ ...limited({}), tests: [sending(6), sending(5)] });
  expect(results.map(({ passed, failures }) => [passed, failures])).toEqual([
    [true, []],
    [false, ['expected status 429, got none']],
  ]);
});

test('the frozen graph file still means what it did', () => {
  const file = new URL('../../graph-schema/test/fixtures/graph/version-1.json', import.meta.url);
  const results = runGraphTests(readGraph(readFileSync(file)));
  expect(results.map(({ failures }) => failures)).toEqual([[], [], [], [], [], []]);
});
