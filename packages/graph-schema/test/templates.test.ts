import { analyzeGraph, untestedBranches } from '@edgeward/interpreter/analysis';
import { runGraphTests } from '@edgeward/interpreter/testing';
import { describe, expect, test } from 'vitest';
import { checkGraph, formatGraph, readGraph } from '../src/index.ts';
import { TEMPLATES } from '../src/templates/index.ts';

test('there are a dozen, each with its own name', () => {
  expect(new Set(TEMPLATES.map(({ name }) => name)).size).toBe(12);
});

describe.each(TEMPLATES)('$name', ({ graph }) => {
  test('has no issues, and is read back as written', () => {
    expect(checkGraph(graph)).toEqual([]);
    expect(readGraph(formatGraph(graph))).toEqual(graph);
  });

  test('passes its tests, some of which reach the origin and some not', () => {
    const results = runGraphTests(graph);
    expect(results.flatMap(({ name, failures }) => failures.map((why) => `${name}: ${why}`))).toEqual([]);
    expect(new Set(results.map(({ decision }) => decision.nodeId === 'origin')).size).toBe(2);
  });

  test('has no dead rule, and no branch without a test', () => {
    expect(analyzeGraph(graph)).toEqual([]);
    expect(untestedBranches(graph, runGraphTests(graph))).toEqual([]);
  });
});
