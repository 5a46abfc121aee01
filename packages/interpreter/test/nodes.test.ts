import { compile } from '@edgeward/interpreter';
import { describe, expect, test } from 'vitest';
import { blocking, DENY, decide, edge, node, ORIGIN, through, when } from './support/graphs.ts';

const START = node('start', 'request');
const echo = (value) => ['header', { operation: 'set', name: 'X-Out', value }];

describe('endings', () => {
  test('a block has its defaults, and names the rule that led to it', () => {
    expect(decide(blocking(when('path', 'exists')), '/')).toEqual({
      outcome: 'block',
      status: 403,
      message: 'Blocked',
      nodeId: 'deny',
      ruleId: 'r0',
    });
  });

  test('an output with no edge answers 503, unless the settings allow', () => {
    const graph = { nodes: [START, ORIGIN], edges: [] };
    expect(decide(graph, '/')).toMatchObject({ outcome: 'noMatch', status: 503, nodeId: 'start' });
    expect(decide({ ...graph, settings: { onNoMatch: 'allow' } }, '/').backend.name).toBe('origin');
  });

  test('of several edges on one output, the first is followed', () => {
    const edges = [edge('start', undefined, 'deny'), edge('start', 'request', 'origin')];
    expect(decide({ nodes: [START, ORIGIN, DENY], edges }, '/').outcome).toBe('block');
  });

  test("allow goes to the default backend, else the only one, else the host's", () => {
    const graph = through(['action', { action: 'allow' }]);
    const other = node('other', 'backend', { host: 'https://other.example/' });
    const backendOf = (nodes, settings?) =>
      decide({ ...graph, nodes: [...graph.nodes, ...nodes], settings }, '/').backend;
    expect(backendOf([other])).toMatchObject({
      name: 'other',
      host: 'other.example',
      port: 443,
      useTLS: true,
    });
    expect(backendOf([ORIGIN, other])).toBeUndefined();
    expect(backendOf([ORIGIN, other], { defaultBackend: 'other' }).name).toBe('other');
  });

  test('a challenge stops the walk until it is passed; then it goes on, or allows', () => {
    const graph = through(['action', { action: 'challenge' }]);
    const passed = { challengePassed: true };
    expect(decide(graph, '/')).toMatchObject({ outcome: 'challenge', status: 403 });
    expect(decide(graph, '/', passed).outcome).toBe('forward');
    expect(decide({ ...graph, edges: graph.edges.slice(0, 1) }, '/', passed).outcome).toBe('allow');
  });

  test('an error edge resumes once, keeping the effects and leaving the first decision alone', () => {
    const graph = through(echo('a'));
    graph.nodes.push(node('mark', ...echo('b')), node('spare', 'backend', { host: 'spare.example' }));
    graph.edges.push(edge('origin', 'error', 'mark'), edge('mark', 'out', 'spare'));
    const program = compile(graph);
    const first = program.evaluate({ url: '/' });
    const second = program.resume(first);
    expect([first.resumable, second.resumable, second.backend.name]).toEqual([true, undefined, 'spare']);
    expect([first, second].map(({ requestHeaders }) => requestHeaders.length)).toEqual([1, 2]);
    expect(() => program.resume(first)).toThrow('once');
  });
});

describe('redirects', () => {
  const location = (data, url, host = 'a.test') =>
    decide(through(['redirect', data]), { url, headers: { host, 'x-a': '//evil.test\r\nX: 1' } });

  test.each([
    ['/new?a=1', '/old?b=2', '/new?a=1&b=2'],
    ['/new#top', '/old?b=2', '/new?b=2#top'],
    ['/new', '/old?', '/new'],
    ['/new{{query}}', '/old?b=2', '/new?b=2'],
    ['https://{{host}}{{path}}', '/a%2fb', 'https://a.test/a%2fb'],
    ['/login?next={{path}}', '/a&b=c', '/login?next=%2Fa%26b%3Dc'],
    ['{{path}}/', '//evil.test', '/evil.test/'],
    ['{{rawPath}}/', '//evil.test', '/evil.test/'],
    ['/{{x-a}}', '/', '/%2F%2Fevil.test%0D%0AX%3A%201'],
    ['https://b.test{{queryParam:to}}', '/?to=.evil.test', 'https://b.test/.evil.test?to=.evil.test'],
  ])('to %s from %s leads to %s', (url, from, expected) => {
    expect(location({ url }, from)).toMatchObject({ outcome: 'redirect', status: 302, location: expected });
  });

  test('the query can be dropped', () => {
    const data = { url: '/new', preserveQuery: false, statusCode: 308 };
    expect(location(data, '/?a=1')).toMatchObject({ status: 308, location: '/new' });
  });

  test('a Host header that is no host name is refused', () => {
    expect(location({ url: 'https://{{host}}/' }, '/', 'a.test@evil.test').status).toBe(400);
  });
});

describe('rewrites', () => {
  const rewrite = (pattern, replacement, url) => decide(through(['rewrite', { pattern, replacement }]), url);

  test.each([
    ['^/old/(.*)', '/new/$1', '/old/a%2fb?x=1', '/new/a%2fb?x=1'],
    ['^/old/(.*)', '/new/$1', '/%6fld/a%20b', '/new/a%20b'],
    ['^/old/(.*)', '/new/$1', '/other', '/other'],
    ['^/api', '', '/api', '/'],
    ['^/u/(.*)', '/user?id=$1', '/u/1&admin=1?x=2', '/user?id=1%26admin%3D1&x=2'],
    ['price', '$$', '/price', '/$'],
  ])('%s to %s makes %s into %s', (pattern, replacement, url, target) => {
    expect(rewrite(pattern, replacement, url).target).toBe(target);
  });

  test('a rewrite cannot make a dot segment', () => {
    expect(rewrite('^/files(.*)', '/static/$1', '/files../secret').status).toBe(400);
  });
});

describe('effects', () => {
  test.each([
    ['lowercase', 'AbC', 'abc'],
    ['uppercase', 'AbC', 'ABC'],
    ['urlDecode', 'a+b%3C%zz%2541', 'a b<%zz%41'],
    ['base64Decode', 'PHNjcmlwdD4', '<script>'],
    ['base64Decode', 'not base64!', 'not base64!'],
    ['base64Decode', '/w==', '/w=='],
    ['htmlDecode', '&lt;&#115&#x63;&colon;&amp;lt;&nope;&#9999999;', '<sc:&lt;&nope;&#9999999;'],
    ['removeWhitespace', 'a \tb c', 'abc'],
    ['extract', 'id=42;', '42'],
    ['extract', 'none', ''],
  ])('%s of %j is %j', (operation, value, expected) => {
    const transform = ['transform', { operation, field: 'x-a', pattern: 'id=(\\d+)', outputVar: 'v' }];
    const decision = decide(through(transform, echo('{{v}}')), { headers: { 'x-a': value, v: 'forged' } });
    expect(decision.requestHeaders).toEqual([{ operation: 'set', name: 'x-out', value: expected }]);
  });

  test('a field cannot add a header line', () => {
    const { requestHeaders } = decide(through(echo('at {{path}}')), '/a%0d%0aX-Admin:%201/%E2%82%AC');
    expect(requestHeaders[0].value).toBe('at /a%0D%0AX-Admin: 1/%E2%82%AC');
  });

  test('conditions see what the client sent, whatever was edited', () => {
    const graph = blocking(when('x-out', 'exists'), when('path', 'equals', '/b'));
    graph.nodes.push(node('h', ...echo('1')), node('w', 'rewrite', { pattern: 'a', replacement: 'b' }));
    graph.edges.unshift(edge('start', 'request', 'h'), edge('h', 'next', 'w'), edge('w', 'next', 'r0'));
    expect(decide(graph, '/a')).toMatchObject({ outcome: 'forward', target: '/b' });
  });

  test('effects are collected along the path', () => {
    const graph = through(
      ['header', { operation: 'remove', name: 'Server', target: 'response' }],
      [
        'cache',
        { ttl: 30, ttlUnit: 'days', staleWhileRevalidate: 2, swrUnit: 'minutes', surrogateKeys: ' a  b' },
      ],
      ['packageCache', { store: 'npm' }],
      ['logging', { endpoint: 'audit', sampleRate: 5 }],
      ['action', { action: 'log', message: 'seen' }],
    );
    expect(decide(graph, '/')).toMatchObject({
      responseHeaders: [{ operation: 'remove', name: 'server' }],
      cache: { ttlSeconds: 2_592_000, staleWhileRevalidateSeconds: 120, surrogateKeys: ['a', 'b'] },
      packageCache: { store: 'npm' },
      logs: [
        { nodeId: 'n3', endpoint: 'audit', sampleRate: 5, includeHeaders: false },
        { nodeId: 'n4', message: 'seen', sampleRate: 100 },
      ],
    });
  });

  test('a score that reaches the threshold exceeds it, and starts from nothing for each request', () => {
    const add = (value) => ['score', { operation: 'add', value }];
    const outcomes = (threshold) => {
      const graph = through(add(0.7), add(0.1), ['score', { operation: 'threshold', threshold }]);
      graph.nodes.push(DENY);
      graph.edges.splice(-1, 1, edge('n2', 'ok', 'origin'), edge('n2', 'exceeded', 'deny'));
      const program = compile(graph);
      return [1, 2].map(() => program.evaluate({ url: '/' }).outcome);
    };
    expect([outcomes(0.8), outcomes(0.9)]).toEqual([
      ['block', 'block'],
      ['forward', 'forward'],
    ]);
  });
});

test('a trace shows each node, and each condition with its actual value', () => {
  const conditions = [when('method', 'in', 'PUT, POST'), when('path', 'starts', '/a')];
  expect(decide(blocking({ conditions }), '/%61b', { trace: true }).trace).toEqual([
    { nodeId: 'start', type: 'request', output: 'request' },
    {
      nodeId: 'r0',
      type: 'ruleGroup',
      output: 'noMatch',
      conditions: [
        { field: 'method', operator: 'in', expected: 'PUT, POST', actual: 'GET', result: false },
        { field: 'path', operator: 'startsWith', expected: '/a', actual: '/ab', result: true },
      ],
    },
    { nodeId: 'origin', type: 'backend' },
  ]);
});
