import { runGraphTests } from '@edgeward/interpreter/testing';
import { describe, expect, test } from 'vitest';
import { checkGraph, formatGraph, readGraph } from '../src/index.ts';
import { TEMPLATES } from '../src/templates/index.ts';

const NODE_WIDTH = 260;
const NODE_HEIGHT = 200;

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

  test('flows from left to right, with no node on another', () => {
    const at = new Map(graph.nodes.map(({ id, position }) => [id, position]));
    for (const { source, target } of graph.edges) {
      expect(at.get(target).x - at.get(source).x, `${source} to ${target}`).toBeGreaterThan(NODE_WIDTH);
    }
    for (const [id, one] of at) {
      const near = [...at].filter(
        ([, other]) => Math.abs(one.x - other.x) < NODE_WIDTH && Math.abs(one.y - other.y) < NODE_HEIGHT,
      );
      expect(near.map(([other]) => other)).toEqual([id]);
    }
  });
});
