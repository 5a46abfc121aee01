import { checkGraph, NODES, parseGraph } from '@edgeward/graph-schema';
import { TEMPLATES } from '@edgeward/graph-schema/templates';
import { runGraphTests } from '@edgeward/interpreter/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { nodesById } from '../src/app/model/document.ts';
import { addNode, bypassNode, placementAfter, removeNodes, setNodeData } from '../src/app/model/edits.ts';
import { copyFragment, pasteFragment, spliceTemplate } from '../src/app/model/fragments.ts';
import { record, redo, startHistory, undo } from '../src/app/model/history.ts';
import { withPositions } from '../src/app/model/layout.ts';
import { parseEntries, renameList } from '../src/app/model/lists.ts';
import { outputsFor, sentenceOf, titleOf } from '../src/app/model/node-info.ts';
import { offersFor } from '../src/app/model/offers.ts';
import { readNumber, setProperty } from '../src/app/model/properties.ts';
import { connect, swapOutputs } from '../src/app/model/wiring.ts';
import { overlapping } from './drawing.ts';

const seed = (id: string) => offersFor(true).find((offer) => offer.seed.id === id).seed;
const wires = (document) =>
  document.edges.map((edge) => `${edge.source}.${edge.sourceHandle} > ${edge.target}`).sort();
const errorsOf = (document) => checkGraph(document).filter(({ severity }) => severity === 'error');
const BLANK = { nodes: [{ id: 'request', type: 'request', position: { x: 0, y: 0 }, data: {} }], edges: [] };
const PLAIN = addNode(BLANK, seed('backend'), { after: { nodeId: 'request', output: 'request' } }).document;
const insert = (id: string, document = PLAIN) =>
  addNode(document, seed(id), { onEdge: document.edges[0] }).document;

describe('wiring', () => {
  test('the palette offers every node type', () => {
    expect(new Set(offersFor(false).map((offer) => offer.seed.type))).toEqual(new Set(Object.keys(NODES)));
    expect(offersFor(true).map((offer) => offer.seed.type)).not.toContain('request');
  });

  test('a node put on an edge lets traffic go where it went', () => {
    expect(wires(insert('rate-limit'))).toEqual(['rate-limit.ok > backend', 'request.request > rate-limit']);
    expect(wires(insert('condition'))).toEqual(['condition.false > backend', 'request.request > condition']);
    expect(wires(bypassNode(insert('condition'), 'condition'))).toEqual(wires(PLAIN));
  });

  test('traffic goes on from an allow-list by its match, when a node is added or taken out', () => {
    const denying = addNode(insert('condition'), seed('block'), {
      after: { nodeId: 'condition', output: 'true' },
    }).document;
    const rule = nodesById(denying).get('condition');
    const allowing = swapOutputs(denying, rule);
    for (const document of [denying, allowing]) {
      expect(placementAfter(document, rule, seed('cache')).onEdge.target).toBe('backend');
      expect(wires(bypassNode(document, 'condition'))).toEqual(wires(PLAIN));
    }
  });

  test('an output takes one edge, and none goes round or into the Request node', () => {
    const document = insert('cache', insert('condition'));
    const from = { nodeId: 'condition', output: 'false' };
    for (const target of ['cache', 'condition', 'request'])
      expect(connect(document, from, target)).toBe(document);
    expect(wires(connect(document, { nodeId: 'cache', output: 'next' }, 'backend'))).toEqual([
      'cache.next > backend',
      'condition.false > backend',
      'request.request > cache',
    ]);
  });

  test('edges follow a change of outputs, and none is orphaned', () => {
    const threshold = setNodeData(insert('score'), 'score', { operation: 'threshold', threshold: 5 });
    expect(wires(threshold)).toContain('score.ok > backend');
    const swapped = swapOutputs(threshold, nodesById(threshold).get('score'));
    expect(wires(swapped)).toContain('score.exceeded > backend');
    expect(wires(setNodeData(swapped, 'score', { operation: 'add', value: 1 }))).toEqual([
      'request.request > score',
    ]);
    expect(wires(setNodeData(insert('log'), 'log', { action: 'block' }))).toEqual(['request.request > log']);
  });

  test('no run of edits gives a wiring error or loses the Request node', () => {
    const seeds = offersFor(true)
      .map((offer) => offer.seed)
      .filter(({ type }) => type !== 'listLookup');
    const step = fc.tuple(fc.nat(5), fc.nat(), fc.nat(), fc.nat());
    fc.assert(
      fc.property(fc.array(step, { minLength: 10, maxLength: 30 }), (steps) => {
        let document = PLAIN;
        for (const [kind, a, b, c] of steps) {
          const pick = (items, number) => items[number % items.length];
          const node = pick(document.nodes, a);
          const output = pick(outputsFor(node), b);
          const fresh = pick(seeds, c);
          if (kind <= 1)
            document = addNode(document, fresh, placementAfter(document, node, fresh) ?? {}).document;
          if (kind === 2 && output)
            document = connect(document, { nodeId: node.id, output }, pick(document.nodes, c).id);
          if (kind === 3) document = b % 2 ? removeNodes(document, new Set([node.id])) : document;
          if (kind === 4 && node.type === 'action')
            document = setNodeData(document, node.id, { action: pick(['log', 'block', 'challenge'], c) });
          if (kind === 5)
            document = pasteFragment(
              document,
              copyFragment(document, new Set([node.id, pick(document.nodes, b).id])),
              { x: 0, y: 0 },
            ).document;
        }
        expect(errorsOf(document)).toEqual([]);
        const outputs = document.edges.map((edge) => `${edge.source} ${edge.sourceHandle}`);
        expect(new Set(outputs).size).toBe(outputs.length);
      }),
      { seed: 6, numRuns: 100 },
    );
  });
});

describe.each(TEMPLATES)('the template $name', ({ graph }) => {
  test.each([
    ['a blank graph', BLANK],
    ['a graph with a backend', PLAIN],
  ])('passes its tests in %s', (_name, base) => {
    const { document } = spliceTemplate(base, graph, { withTests: true });
    const results = runGraphTests(parseGraph(document));
    expect(results).toHaveLength(graph.tests.length);
    expect(results.flatMap(({ failures }) => failures)).toEqual([]);
    expect(overlapping(document)).toEqual([]);
  });

  test('joins any other without a second Request node or a loose end', () => {
    for (const other of TEMPLATES) {
      const { document } = spliceTemplate(withPositions(other.graph), graph, { withTests: false });
      expect(document.nodes.filter(({ type }) => type === 'request')).toHaveLength(1);
      expect(checkGraph(document), other.name).toEqual([]);
      expect(overlapping(document), other.name).toEqual([]);
    }
  });
});

test('any JSON as a node can be described', () => {
  const names = Object.values(NODES).flatMap(({ properties }) => properties.map(({ name }) => name));
  const data = fc.oneof(
    fc.jsonValue(),
    fc.dictionary(fc.constantFrom(...names), fc.jsonValue({ maxDepth: 1 })),
  );
  const type = fc.oneof(fc.constantFrom(...Object.keys(NODES), 'constructor'), fc.jsonValue({ maxDepth: 1 }));
  fc.assert(
    fc.property(fc.record({ id: fc.constant('a'), type, data }), (node) => {
      expect([typeof titleOf(node), typeof sentenceOf(node)]).toEqual(['string', 'string']);
    }),
    { seed: 6, numRuns: 1000 },
  );
});

test('a change of action drops what no longer applies, and keeps unknown keys', () => {
  const { properties } = NODES.action;
  const data = { action: 'block', statusCode: 403, message: 'No', note: 'mine' };
  expect(setProperty(properties, data, properties[0], 'redirect')).toEqual({
    action: 'redirect',
    note: 'mine',
  });
  expect(setProperty(properties, data, properties[1], '')).toEqual({
    action: 'block',
    message: 'No',
    note: 'mine',
  });
});

test('only plain decimals become numbers', () => {
  expect([' 12 ', '-0.5', '', '0x10', '1e3', '9007199254740993'].map(readNumber)).toEqual([
    12,
    -0.5,
    '',
    '0x10',
    '1e3',
    '9007199254740993',
  ]);
});

test('a pasted list tolerates CRLF, commas and blanks, and keeps commas in other text', () => {
  expect(parseEntries('192.0.2.0/24, 2001:db8::/32\r\n\r\n 192.0.2.0/16/24 ,\r\nKHTML, like Gecko')).toEqual([
    '192.0.2.0/24',
    '2001:db8::/32',
    '192.0.2.0/16/24',
    'KHTML, like Gecko',
  ]);
});

test('a pasted lookup brings its list, under a new name if that one is taken', () => {
  const lookup = {
    id: 'l',
    type: 'listLookup',
    position: { x: 0, y: 0 },
    data: { listType: 'bad', field: 'path' },
  };
  const source = { nodes: [lookup], edges: [], lists: { bad: ['/a'], unused: [] } };
  const { document } = pasteFragment(
    { ...PLAIN, lists: { bad: ['/b'] } },
    copyFragment(source, new Set(['l'])),
    { x: 0, y: 0 },
  );
  expect(document.lists).toEqual({ bad: ['/b'], 'bad-2': ['/a'] });
  expect(nodesById(renameList(document, 'bad-2', 'worse')).get('l').data.listType).toBe('worse');
});

test('a run of typing is undone as one step', () => {
  const history = record(record(record(startHistory('a'), 'ab', 'field'), 'abc', 'field'), 'abc!');
  expect([undo(history).present, undo(undo(history)).present, redo(undo(undo(history))).present]).toEqual([
    'abc',
    'a',
    'abc',
  ]);
});
