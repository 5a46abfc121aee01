// Random graphs and requests over one small vocabulary, so that rules often match and overlap.
import { seededRandom } from '../../../../bench/workload.mjs';
import { edge, node, ORIGIN, when } from './graphs.ts';

export function dice(seed) {
  const int = seededRandom(Math.imul(seed, 0x9e3779b1));
  const pick = (items) => items[int(items.length)];
  const some = (most, make) => Array.from({ length: 1 + int(most) }, make);
  return { int, pick, some };
}

const PIECES = ['a', 'b', 'ab', 'A', 'k', 'K', 'S', 'ſ', 'é', 'É', 'Σ', '1', '/', '.', '%20', '%2f', ' '];
const ADDRESSES = ['192.0.2.1', '192.0.2.130', '192.0.3.1', '10.0.0.1', '2001:db8::1', '::ffff:192.0.2.1'];
const RANGES = [...ADDRESSES, '192.0.2.0/24', '192.0.2.128/25', '192.0.0.0/16', '0.0.0.0/0', '2001:db8::/32'];
const HOSTS = ['a.test', 'A.test.', 'b.a.test', 'a.test:8080'];
const NUMBERS = ['-1', '0', '1', '1.0', '2', '10', 'x'];
const TEXT_FIELDS = [
  'path',
  'path',
  'rawPath',
  'userAgent',
  'x-a',
  'queryParam:q',
  'cookie:c',
  'v',
  'body',
  'city',
];
const TEXT_OPERATORS = [
  'equals',
  'notEquals',
  'startsWith',
  'startsWith',
  'endsWith',
  'contains',
  'notContains',
];

export const randomText = ({ pick, some }, most = 3) => some(most, () => pick(PIECES)).join('');

const ATOMS = [
  'a',
  'b',
  'ab',
  'k',
  'S',
  'é',
  '1',
  '/',
  '\\.',
  '.',
  '\\d',
  '\\w',
  '\\x61',
  '\\pL',
  ' ',
  ']',
  'a{',
];
const CLASSES = ['[ab]', '[^a]', '[]a]', '[a|b)]', '[[:alpha:]]', '[\\]k]', '\\Qa|b\\E'];

export function randomPattern(d, depth = 2) {
  const { int, pick, some } = d;
  const piece = () => {
    if (int(8) === 0) return pick(['^', '$', '\\b', '(?i)', '\\z']);
    const atom =
      depth > 0 && int(4) === 0
        ? `${pick(['(', '(', '(?:', '(?i:'])}${randomPattern(d, depth - 1)})`
        : pick(int(5) ? ATOMS : CLASSES);
    return atom + (int(3) ? '' : pick(['*', '+', '?', '{2}', '{0,1}', '{1,}', '+?']));
  };
  return some(2, () => some(3, piece).join('')).join('|');
}

function randomCondition(d) {
  const { int, pick, some } = d;
  const field = pick(TEXT_FIELDS);
  const text = () => (field === 'path' && int(3) ? '/' : '') + randomText(d);
  const more = int(4) ? {} : { caseSensitive: false };
  return pick([
    () => when(field, pick(TEXT_OPERATORS), text(), more),
    () => when(field, pick(TEXT_OPERATORS), text(), more),
    () => when(field, pick(TEXT_OPERATORS), int(20) ? some(3, text) : '', more),
    () => when(field, pick(['in', 'in', 'notIn']), some(3, text), more),
    () => when(field, 'matches', randomPattern(d, 1), more),
    () => when(field, pick(['exists', 'notExists'])),
    () =>
      when(
        'clientIp',
        pick(['inCidr', 'in', 'equals', 'notInCidr']),
        some(2, () => pick(RANGES)),
      ),
    () =>
      when(
        'host',
        pick(['equals', 'endsWith', 'notIn']),
        some(2, () => pick(HOSTS)),
      ),
    () => when('method', pick(['in', 'notEquals']), pick(['get', 'POST'])),
    () => when(pick(['asn', 'queryParam:n']), pick(['>', '<', '>=', '<=', 'equals', '!=']), pick(NUMBERS)),
    () => when('continent', pick(['equals', 'startsWith', 'notIn']), pick(['EU', 'Europe', 'e', 'AS'])),
  ])();
}

function randomNode(d, id) {
  const { int, pick, some } = d;
  const group = () => ({
    logic: pick(['AND', 'AND', 'OR', 'NOT']),
    conditions: some(3, () => randomCondition(d)),
  });
  if (int(6)) {
    return pick([
      () => [node(id, 'condition', randomCondition(d)), ['true', 'false']],
      () => [node(id, 'ruleGroup', group()), ['match', 'noMatch']],
    ])();
  }
  const operation = pick(['lowercase', 'urlDecode', 'uppercase']);
  return pick([
    [node(id, 'listLookup', { listType: 'nets', field: 'clientIp' }), ['found', 'notFound']],
    [node(id, 'listLookup', { listType: 'words', field: pick(TEXT_FIELDS) }), ['found', 'notFound']],
    [node(id, 'transform', { operation, field: pick(TEXT_FIELDS), outputVar: 'v' }), ['value_out']],
    [node(id, 'score', { operation: 'add', value: 1 }), ['score_out']],
    [node(id, 'score', { operation: 'threshold', threshold: 2 }), ['exceeded', 'ok']],
    [node(id, 'header', { operation: 'append', name: 'x-b', value: `${id} {{v}}` }), ['next']],
    [node(id, 'rateLimit', { limit: 5, windowUnit: 'minute' }), ['exceeded', 'ok']],
  ]);
}

/** A long chain with side branches that end, rejoin it further on, or lead nowhere. */
export function randomGraph(d, most = 40) {
  const { int, pick, some } = d;
  const made = some(most, (_, i) => randomNode(d, `n${i}`));
  const later = (i) => (i < made.length ? `n${i}` : 'origin');
  const edges = made.flatMap(([{ id }, outputs], i) => {
    const onward = int(5) ? outputs.at(-1) : outputs[0];
    const aside = pick(['deny', undefined, later(i + 1), later(i + 2), later(i + 2), later(i + 1 + int(6))]);
    return outputs.map((output) => edge(id, output, output === onward ? later(i + 1) : aside));
  });
  return {
    nodes: [
      node('start', 'request'),
      ...made.map(([one]) => one),
      node('deny', 'action', { action: 'block' }),
      ORIGIN,
    ],
    edges: [edge('start', 'request', 'n0'), ...edges.filter(({ target }) => target)],
    lists: { nets: some(3, () => pick(RANGES)), words: some(4, () => randomText(d)) },
  };
}

export function randomRequest(d) {
  const { int, pick, some } = d;
  const text = () => (int(8) ? randomText(d, 4) : '');
  const pairs = (name, value, separator) => some(2, () => `${name}=${value()}`).join(separator);
  return {
    method: pick(['GET', 'POST', 'put']),
    url: `/${text()}?${pairs('q', text, '&')}&${pairs('n', () => pick(NUMBERS), '&')}`,
    headers: { host: pick(HOSTS), 'user-agent': text(), 'X-A': text(), cookie: pairs('c', text, '; ') },
    clientIp: pick([...ADDRESSES, undefined]),
    facts: { city: text(), asn: pick(NUMBERS), continent: pick(['EU', 'Europe', 'AS', null]) },
    body: text(),
  };
}
