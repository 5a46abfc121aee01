import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import {
  checkGraph,
  formatGraph,
  GraphError,
  packGraph,
  parseGraph,
  readGraph,
  unpackGraph,
} from '@edgeward/graph-schema';
import { TEMPLATES } from '@edgeward/graph-schema/templates';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { damaged } from './support/damage.ts';

const RUNS = Number(process.env.SEEDS ?? 600);
const sample = (name) => readFileSync(new URL(`fixtures/graph/${name}`, import.meta.url));
const written = JSON.parse(sample('version-1.json'));
const graphs = [written, ...TEMPLATES.map(({ graph }) => graph)];
const isValid = (graph) => checkGraph(graph).every(({ severity }) => severity === 'warning');

function reversed(value) {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(reversed);
  return Object.fromEntries(
    Object.entries(value)
      .map(([key, item]) => [key, reversed(item)])
      .reverse(),
  );
}

// Never change these samples: they stand for files that users have saved.
test.each(['version-1.json', 'version-1.packed', 'version-1.raw'])('the frozen %s opens whole', (name) => {
  expect(readGraph(sample(name))).toEqual(written);
});

test('the frozen graph packs to its frozen bytes, so its hash stays the same', () => {
  expect(packGraph(written)).toBe(sample('version-1.packed').toString().trim());
  expect(checkGraph(written)).toEqual([]);
});

test('packing and formatting round-trip, whatever the order of keys', () => {
  const property = fc.property(damaged(graphs).filter(isValid), (source) => {
    const graph = parseGraph(source);
    const packed = packGraph(graph);
    expect(unpackGraph(packed)).toEqual(graph);
    expect(JSON.parse(gunzipSync(Buffer.from(packed, 'base64')))).toEqual(graph);
    expect(readGraph(formatGraph(graph))).toEqual(graph);
    expect(packGraph(reversed(source))).toBe(packed);
  });
  fc.assert(property, { seed: 1, numRuns: RUNS / 3 });
}, 600_000);

test('any JSON, text or bytes give a graph or a GraphError', () => {
  const cut = fc.tuple(fc.constantFrom('json', 'packed', 'raw'), fc.nat(), fc.uint8Array({ maxLength: 3 }));
  const files = fc.oneof(
    fc.json(),
    fc.uint8Array(),
    damaged(graphs).map((graph) => JSON.stringify(graph)),
    cut.map(([form, at, bytes]) => {
      const file = sample(`version-1.${form}`);
      file.set(bytes, at % (file.length - 3));
      return file;
    }),
  );
  const property = fc.property(files, fc.anything(), (file, anything) => {
    for (const read of [() => readGraph(file), () => parseGraph({ nodes: [anything], edges: [anything] })]) {
      try {
        read();
      } catch (error) {
        expect(error).toBeInstanceOf(GraphError);
        for (const { code, remedy } of error.issues) expect(code && remedy).toBeTruthy();
      }
    }
  });
  fc.assert(property, { seed: 2, numRuns: RUNS });
}, 600_000);
