import { GraphError } from '@edgeward/graph-schema';
import { TEMPLATES } from '@edgeward/graph-schema/templates';
import { compile, createMemoryCounters } from '@edgeward/interpreter';
import { analyzeGraph } from '@edgeward/interpreter/analysis';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { damaged } from '../../graph-schema/test/support/damage.ts';
import { through } from './support/graphs.ts';
import { dice, randomGraph } from './support/random.ts';

const RUNS = Number(process.env.SEEDS ?? 600);
const OUTCOMES = ['forward', 'allow', 'block', 'redirect', 'challenge', 'noMatch'];
const AWKWARD = [
  '/',
  '//',
  '\\',
  '.',
  '..',
  '%2e',
  '%2f',
  '%5c',
  '%',
  '%0d%0a',
  '%00',
  '%c0',
  ';',
  '?',
  '#',
  '&',
];
const text = fc
  .array(
    fc.oneof(
      fc.constantFrom(...AWKWARD, '=', '@', ':', 'a', 'old', '\r\n', '\t', '\ud800', 'http://', '__proto__'),
      fc.string({ unit: 'binary', maxLength: 3 }),
    ),
  )
  .map((parts) => parts.join(''));
const request = fc.record(
  {
    url: fc.oneof(text, ...['/', '/old', '/?q='].map((start) => text.map((rest) => start + rest))),
    method: text,
    headers: fc.dictionary(
      fc.constantFrom('host', 'Cookie', 'user-agent', 'x-a', 'get', '__proto__'),
      fc.oneof(text, fc.array(text, { maxLength: 2 })),
    ),
    clientIp: fc.oneof(text, fc.ipV4(), fc.ipV6()),
    facts: fc.dictionary(
      fc.constantFrom('asn', 'city', 'country'),
      fc.oneof(text, fc.double(), fc.boolean()),
    ),
    body: fc.oneof(text, fc.uint8Array()),
  },
  { requiredKeys: ['url'] },
);

const decoders = ['urlDecode', 'htmlDecode', 'base64Decode'].map((operation) => [
  'transform',
  { operation, field: operation === 'urlDecode' ? 'query' : 'v', outputVar: 'v' },
]);
const editing = through(
  ...decoders,
  ['header', { operation: 'set', name: 'x-b', value: '{{v}} {{path}} {{x-a}} {{cookie:a}} {{city}}' }],
  ['rewrite', { pattern: '^/old(.*)', replacement: '/new/$1?from=$1' }],
);
const graphs = [
  editing,
  ...TEMPLATES.map(({ graph }) => graph),
  ...[1, 2, 3, 4, 5, 6].map((seed) => randomGraph(dice(seed))),
];

test('any request gets a decision, whose target and headers are safe to send', () => {
  const programs = graphs.map((graph) => compile(graph));
  const counters = createMemoryCounters({ now: () => 0 });
  const property = fc.property(request, fc.boolean(), (input, trace) => {
    for (const program of programs) {
      const { outcome, target = '/', requestHeaders = [] } = program.evaluate(input, { counters, trace });
      expect(OUTCOMES).toContain(outcome);
      expect(target).toMatch(/^(?:\/[!-~]*|\*)$/);
      expect(target.split('?')[0]).not.toMatch(/\/(?:\.|%2e){1,2}(?:\/|$)/i);
      for (const { value } of requestHeaders) expect(value).toMatch(/^[ -~]*$/);
    }
  });
  fc.assert(property, { seed: 1, numRuns: RUNS });
}, 600_000);

test('no request moves a redirect to another host', () => {
  const fields = ['path', 'rawPath', 'query', 'v', 'x-a', 'queryParam:q'];
  const urls = fields.flatMap((field) =>
    ['', '/', 'https://own.test'].map((start) => `${start}{{${field}}}`),
  );
  const programs = urls.map((url) => compile(through(...decoders, ['redirect', { url }])));
  const property = fc.property(request, (input) => {
    for (const program of programs) {
      const { location = '/' } = program.evaluate(input);
      expect(location).toMatch(/^[!-~]+$/);
      expect(new URL(location, 'https://own.test/a/b').origin).toBe('https://own.test');
    }
  });
  fc.assert(property, { seed: 2, numRuns: RUNS });
}, 600_000);

test('a damaged graph gives a GraphError, or a program that decides', () => {
  let compiled = 0;
  const property = fc.property(damaged(graphs), request, (graph, input) => {
    analyzeGraph(graph);
    let program: ReturnType<typeof compile>;
    try {
      program = compile(graph);
    } catch (error) {
      expect(error).toBeInstanceOf(GraphError);
      return;
    }
    compiled++;
    expect(OUTCOMES).toContain(program.evaluate(input, { trace: true }).outcome);
  });
  fc.assert(property, { seed: 3, numRuns: RUNS });
  expect(compiled).toBeGreaterThan(RUNS / 10);
}, 600_000);
