import { compile, createMemoryCounters } from '@edgeward/interpreter';
import { analyzeGraph, untestedBranches } from '@edgeward/interpreter/analysis';
import { runGraphTests } from '@edgeward/interpreter/testing';
import { expect, test } from 'vitest';
import { workload } from '../../../bench/workload.mjs';
import { blocking, edge, node, through, when } from './support/graphs.ts';
import { dice, randomGraph, randomRequest } from './support/random.ts';

const SEEDS = Number(process.env.SEEDS ?? 400);
const all = (...conditions) => ({ conditions });
const any = (...conditions) => ({ logic: 'OR', conditions });
const found = (graph) =>
  analyzeGraph(graph).map(({ code, nodeId, output, causes }) => [code, nodeId, output, causes]);
const POST = when('method', 'equals', 'POST');

test.each([
  ['equality', when('path', 'equals', '/a'), when('path', 'equals', '/a')],
  ['a prefix', when('path', 'startsWith', '/admin'), when('path', 'startsWith', '/admin/users')],
  [
    'a prefix in any case',
    when('path', 'starts', '/a', { caseSensitive: false }),
    when('path', 'equals', '/Ab'),
  ],
  ['a suffix', when('host', 'endsWith', '.example'), when('host', 'equals', 'A.example')],
  ['a list', when('country', 'in', 'DE, FR, IT'), when('country', 'in', 'fr, de')],
  ['a range', when('clientIp', 'inCidr', '10.0.0.0/8'), when('clientIp', 'in', '10.1.0.0/16, 10.2.3.4')],
  ['a bound', when('asn', '>', 10), when('asn', '>=', 11)],
  ['a pattern', when('path', 'matches', '\\.php$'), when('path', 'equals', '/a.php')],
  ['the same pattern', when('path', 'matches', 'ab+c'), when('path', 'matches', 'ab+c')],
  ['a negation', when('method', 'notIn', 'GET, HEAD'), POST],
  ['a wider group', all(when('path', 'starts', '/a'), POST), all(POST, when('path', 'equals', '/ab'))],
  ['one of several', any(when('path', 'starts', '/a'), POST), all(POST, when('country', 'equals', 'DE'))],
])('a rule covered by %s is reported with the rule to blame', (_, earlier, later) => {
  const graph = blocking(earlier, when('x-other', 'equals', '1'), later);
  expect(found(graph)).toEqual([['shadowed-rule', 'r2', 'match', ['r0']]]);
  expect(analyzeGraph(graph)[0].message).toMatch(/^Node "r2": it can never match.*"r0"/);
});

test('several earlier rules may cover a list between them', () => {
  const graph = blocking(
    when('country', 'equals', 'DE'),
    when('country', 'in', 'FR'),
    when('country', 'in', 'DE,FR'),
  );
  expect(found(graph)).toEqual([['shadowed-rule', 'r2', 'match', ['r0', 'r1']]]);
});

test.each([
  ['a narrower rule first', when('path', 'startsWith', '/admin/users'), when('path', 'startsWith', '/admin')],
  ['a rule with a further condition', all(when('path', 'starts', '/a'), POST), when('path', 'equals', '/a')],
  ['another case', when('path', 'equals', '/a'), when('path', 'equals', '/a', { caseSensitive: false })],
  ['a partly covered list', when('country', 'equals', 'DE'), when('country', 'in', 'DE, FR')],
  [
    'a repeated parameter',
    POST,
    all(when('queryParam:a', 'equals', '1'), when('queryParam:a', 'equals', '2')),
  ],
  ['an empty list', POST, when('country', 'in', [])],
])('%s is no cause for a warning', (_, earlier, later) => {
  expect(found(blocking(earlier, later))).toEqual([]);
});

test('a cover counts only if it lies on every path', () => {
  const graph = blocking(POST, when('path', 'equals', '/a'), when('path', 'equals', '/a'));
  graph.edges[1] = edge('r0', 'match', 'r2');
  expect(found(graph)).toEqual([]);
});

test.each([
  [all(when('path', 'equals', '/a'), when('path', 'equals', '/b')), 'match'],
  [all(when('path', 'starts', '/a'), when('path', 'starts', '/b')), 'match'],
  [all(when('asn', '>', 5), when('asn', '<=', 5)), 'match'],
  [all(when('x-a', 'notExists'), when('x-a', 'contains', 'b')), 'match'],
  [all(when('ip', 'in', '10.0.0.0/8'), when('ip', 'in', '192.0.2.0/24')), 'match'],
  [any(when('country', '!=', 'DE'), when('country', '!=', 'FR')), 'noMatch'],
])('contradictory conditions %#', (group, output) => {
  expect(found(blocking(group))).toEqual([['contradiction', 'r0', output, []]]);
});

test('unreachable nodes are named, but not the default backend', () => {
  const graph = through(['action', { action: 'allow' }]);
  graph.nodes.push(node('origin', 'backend', { host: 'a.example' }), node('stray', 'cache'));
  expect(found(graph)).toEqual([['unreachable-node', 'stray', undefined, undefined]]);
});

test('a variable read before it is set', () => {
  const set = ['transform', { operation: 'lowercase', field: 'path', outputVar: 'low' }];
  const use = ['header', { operation: 'set', name: 'x-a', value: '{{low}}' }];
  expect(found(through(use, set))).toEqual([['unset-variable', 'n0', undefined, undefined]]);
  expect(found(through(set, use))).toEqual([]);
});

test('one cover is found among thousands of rules', () => {
  const { graph } = workload(3000);
  graph.nodes[2901].data = structuredClone(graph.nodes[21].data);
  expect(found(graph)).toEqual([['shadowed-rule', 'r2900', 'match', ['r20']]]);
});

test('no request takes a branch that is reported dead', () => {
  let reported = 0;
  for (let seed = 1; seed <= SEEDS; seed++) {
    const d = dice(seed);
    const graph = randomGraph(d, 25);
    const dead = analyzeGraph(graph).filter(({ output }) => output !== undefined);
    reported += dead.length;
    const program = compile(graph, { optimize: false });
    const options = { tally: program.createTally(), counters: createMemoryCounters({ now: () => 0 }) };
    for (let i = 0; i < (dead.length > 0 ? 400 : 0); i++) program.evaluate(randomRequest(d), options);
    for (const { nodeId, output, count } of options.tally.edges()) {
      const isDead = dead.some((branch) => branch.nodeId === nodeId && branch.output === output);
      if (isDead) expect(count, `seed ${seed}, ${nodeId} ${output}`).toBe(0);
    }
  }
  expect(reported).toBeGreaterThan(SEEDS / 10);
}, 600_000);

test('coverage lists the branches that no test takes', () => {
  const tests = [{ name: 'post', request: { url: '/', method: 'POST' }, expect: { outcome: 'block' } }];
  const graph = { ...blocking(when('path', 'equals', '/a'), POST), tests };
  expect(untestedBranches(graph, runGraphTests(graph))).toEqual([
    { nodeId: 'r0', output: 'match' },
    { nodeId: 'r1', output: 'noMatch' },
  ]);
});
