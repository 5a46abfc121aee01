import { TEMPLATES } from '@edgeward/graph-schema/templates';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { workload } from '../../../bench/workload.mjs';
import { setNodeData } from '../src/app/model/edits.ts';
import { drawnOutputs } from '../src/app/model/geometry.ts';
import { arrange, withPositions } from '../src/app/model/layout.ts';
import { hiddenEdges, overlapping } from './drawing.ts';

const unplaced = (graph) => ({ ...graph, nodes: graph.nodes.map(({ position: _, ...node }) => node) });
const PLAIN = {
  nodes: [
    { id: 'request', type: 'request', position: { x: 5, y: 7 } },
    { id: 'origin', type: 'backend', position: { x: 400, y: 30 } },
  ],
  edges: [{ source: 'request', target: 'origin' }],
};

/** Conditions by id, each with where true and false lead. Any other id is a block, or the origin. */
function conditions(outputs: Record<string, [string, string]>) {
  const ids = new Set(Object.entries(outputs).flat(2));
  const typeOf = (id) => (outputs[id] ? 'condition' : id === 'origin' ? 'backend' : 'action');
  return {
    nodes: [...ids].map((id) => ({
      id,
      type: typeOf(id),
      data: outputs[id] ? { field: 'path', operator: 'equals', value: '/' } : { action: 'block' },
    })),
    edges: Object.entries(outputs).flatMap(([source, targets]) =>
      targets.map((target, at) => ({ source, sourceHandle: String(at === 0), target })),
    ),
  };
}

test.each([
  ...TEMPLATES,
  { name: '500 rules', graph: workload(500).graph },
  { name: '900 rules', graph: workload(900).graph },
])('places $name without overlap', ({ graph }) => {
  const placed = withPositions(unplaced(graph));
  expect(overlapping(placed)).toEqual([]);
  expect(unplaced(placed)).toEqual(unplaced(graph));
});

test("leaves an author's positions alone", () => {
  expect(withPositions(PLAIN)).toBe(PLAIN);
  const mixed = withPositions({ ...PLAIN, nodes: [...PLAIN.nodes, { id: 'new', type: 'cache' }] });
  expect(mixed.nodes.slice(0, 2)).toEqual(PLAIN.nodes);
  expect(overlapping(mixed)).toEqual([]);
});

test('copes with a cycle, a dangling edge and awkward ids', () => {
  const ids = ['__proto__', 'constructor', ''];
  const edges = [...ids, 'gone'].map((target, index) => ({ source: ids[(index + 1) % 3], target }));
  expect(overlapping(arrange({ nodes: ids.map((id) => ({ id, type: 'header' })), edges }))).toEqual([]);
});

test.each(TEMPLATES)('no edge of $name is hidden under a node', ({ graph }) => {
  expect(hiddenEdges(arrange(graph))).toEqual([]);
});

test('a side branch starts beside its rule, and the next rule waits below it', () => {
  const document = arrange(
    conditions({
      a: ['b', 'd'],
      b: ['no1', 'c'],
      c: ['no2', 'origin'],
      d: ['no3', 'e'],
      e: ['no4', 'origin'],
    }),
  );
  const rows = [...new Set(document.nodes.map(({ position }) => position.y))].sort((a, b) => a - b);
  const idsAt = (y) =>
    document.nodes
      .filter(({ position }) => position.y === y)
      .sort((a, b) => a.position.x - b.position.x)
      .map(({ id }) => id);
  expect(rows.map((y) => idsAt(y).join(' '))).toEqual(['a b no1', 'c no2', 'd no3', 'e no4', 'origin']);
  expect(hiddenEdges(document)).toEqual([]);
});

test('any graph is laid out without overlap, and no edge to a rule leads up the page', () => {
  const jump = fc.integer({ min: 1, max: 9 });
  fc.assert(
    fc.property(fc.array(fc.tuple(jump, jump), { minLength: 1, maxLength: 25, size: 'max' }), (jumps) => {
      const outputs = Object.fromEntries(
        jumps.map((pair, at) => [`n${at}`, pair.map((by) => `n${at + by}`)]),
      );
      const document = arrange(conditions(outputs));
      const yOf = (wanted) => document.nodes.find(({ id }) => id === wanted).position.y;
      expect(overlapping(document)).toEqual([]);
      expect(
        document.edges.filter(({ source, target }) => outputs[target] && yOf(target) < yOf(source)),
      ).toEqual([]);
    }),
    { seed: 6, numRuns: 100 },
  );
});

test('a node that grows moves others only once it would crowd them', () => {
  const before = arrange(conditions({ a: ['no1', 'b'], b: ['no2', 'origin'] }));
  const typed = (letters) =>
    setNodeData(before, 'a', { ...before.nodes[0].data, value: 'x'.repeat(letters) });
  expect(typed(25).nodes.slice(1)).toEqual(before.nodes.slice(1));
  for (const document of [typed(25), typed(50), typed(100)])
    expect([...overlapping(document), ...hiddenEdges(document)]).toEqual([]);
});

test("an allow-list's outputs are drawn in the order in which their edges do not cross", () => {
  const document = conditions({ allowed: ['denied', 'no1'], denied: ['no2', 'origin'] });
  const orderOf = (wanted) =>
    drawnOutputs(
      document,
      document.nodes.find(({ id }) => id === wanted),
    );
  expect([orderOf('allowed'), orderOf('denied')]).toEqual([
    ['false', 'true'],
    ['true', 'false'],
  ]);
});
