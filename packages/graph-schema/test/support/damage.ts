import { FIELDS, NODES, OPERATORS } from '@edgeward/graph-schema';
import fc from 'fast-check';

const properties = Object.values(NODES).flatMap((spec) => spec.properties);
const WORDS = [
  ...[NODES, FIELDS, OPERATORS].flatMap(Object.keys),
  ...properties.flatMap(({ choices = [] }) => choices),
  ...['__proto__', 'constructor', 'toString', '{{path}}', '$1', '(', '', 0, -1],
];
const KEYS = [...properties.map(({ name }) => name), 'lists', 'settings', 'tests', 'version', '__proto__'];

function placesIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])]);
}

/** One of the graphs with a few values replaced, added or removed: nearly valid, so it gets deep into the checks. */
export function damaged(graphs) {
  const edit = fc.record({
    at: fc.nat(),
    newKey: fc.option(fc.constantFrom(...KEYS), { freq: 2 }),
    value: fc.oneof(fc.constantFrom(...WORDS), fc.jsonValue({ maxDepth: 2 }), fc.constant(undefined)),
  });
  return fc
    .tuple(fc.constantFrom(...graphs), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([graph, edits]) => {
      const copy = structuredClone(graph);
      for (const { at, newKey, value } of edits) {
        const places = placesIn(copy);
        const [parent, key] = places[at % places.length];
        const own = { value: structuredClone(value), enumerable: true, writable: true, configurable: true };
        Object.defineProperty(parent, newKey ?? key, own);
      }
      return JSON.parse(JSON.stringify(copy));
    });
}
