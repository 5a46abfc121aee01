import { FIELDS, OPERATORS } from '@edgeward/graph-schema';
import { compile } from '@edgeward/interpreter';
import { describe, expect, test } from 'vitest';
import { blocking, decide, matches, when } from './support/graphs.ts';

const sent = (value) => ({ headers: { 'x-a': value } });

describe('operators', () => {
  test.each([
    ['equals', 'abc', 'abc', 'abcd'],
    ['equals', 5, '5', '5.0'],
    ['equals', ['a', 'b'], 'b', 'a,b'],
    ['starts', 'ab', 'abc', 'cab'],
    ['ends', 'ab', 'cab', 'abc'],
    ['starts', ['abc', 'x', 'abd'], 'abde', 'ab'],
    ['ends', ['.a.test', 'b', ''], 'x.a.test', 'a.test'],
    ['contains', 'a.c', 'xa.cx', 'abc'],
    ['matches', '^a.c', 'abcd', 'xabc'],
    ['in', ' a, b\r\n\r\nc ,', 'c', ''],
    ['in', ['a, b'], 'a, b', 'a'],
    ['inCidr', '10.0.0.0/8', '10.1.2.3', 'not an address'],
    ['exists', undefined, '0', ''],
    ['>', 9, '10', '9'],
    ['>', 9, '9.5', '0x10'],
    ['>=', '9', '9', '1e3'],
    ['<', 1, '-1', ''],
    ['<=', 1, '1.0', 'null'],
  ])('%s %j holds for %j and not for %j', (operator, value, yes, no) => {
    const condition = when('x-a', operator, value);
    expect([matches(condition, sent(yes)), matches(condition, sent(no))]).toEqual([true, false]);
  });

  test.each(Object.entries(OPERATORS).filter(([, { negates }]) => negates))(
    '%s is exactly the negation of its partner',
    (operator, { negates }) => {
      for (const url of ['/', '/?a=', '/?a=10.0.0.1', '/?a=x', '/?a=x&a=10.0.0.1']) {
        const holds = (name) => matches(when('queryParam:a', name, '10.0.0.1'), url);
        expect(holds(operator), url).toBe(!holds(negates));
      }
    },
  );

  test.each(['equals', 'startsWith', 'endsWith', 'contains', 'matches', 'in'])(
    '%s minds case unless told not to',
    (operator) => {
      expect(matches(when('x-a', operator, 'Éa'), sent('éA'))).toBe(false);
      expect(matches(when('x-a', operator, 'Éa', { caseSensitive: false }), sent('éA'))).toBe(true);
    },
  );

  test.each([
    ['AND', [false, false, true]],
    ['or', [false, true, true]],
    ['Not', [true, false, false]],
  ])('a group of logic %s', (logic, expected) => {
    const conditions = [when('path', 'contains', 'a'), when('path', 'contains', 'b')];
    expect(['/', '/a', '/ab'].map((url) => matches({ logic, conditions }, url))).toEqual(expected);
    expect(matches({ logic, conditions: [] }, '/')).toBe(true);
  });
});

describe('fields', () => {
  const named = (source) => Object.entries(FIELDS).filter(([, spec]) => spec.source === source);

  test.each(named('header'))('%s reads its header', (field, { header, example }) => {
    const condition = when(field, 'equals', example);
    expect(matches(condition, { headers: { [header.toUpperCase()]: example } })).toBe(true);
    expect(matches(condition, { headers: new Headers({ [header]: example }) })).toBe(true);
    expect(matches(condition, {})).toBe(false);
  });

  test.each(named('fact'))('%s comes from the platform, never from a header', (field, { example, type }) => {
    const condition = when(field, 'equals', example);
    for (const facts of [{ [field]: example }, { [field]: () => example }, () => example]) {
      expect(matches(condition, { facts })).toBe(true);
    }
    expect(matches(condition, { headers: { [field.toLowerCase()]: example } })).toBe(false);
    expect(matches(when(field, 'equals', type === 'boolean' ? false : ''), {})).toBe(true);
    expect([...compile(blocking(condition)).needs.facts]).toEqual([[field, ['r0']]]);
  });

  test.each([
    [when('method', 'equals', 'post'), { method: 'POST' }],
    [when('method', 'equals', 'GET'), {}],
    [when('scheme', 'equals', 'HTTPS'), 'https://a.test/'],
    [when('query', 'equals', '?a=%20'), '/?a=%20#b'],
    [when('queryParam:a b', 'equals', 'c d/é'), '/?a+b=c+d%2F%C3%A9'],
    [when('queryParam:a', 'equals', '%zz <'), '/?a=%zz%20%3c'],
    [when('queryParam:a', 'equals', '2'), '/?a=1&a=2'],
    [when('cookie:b', 'equals', 'x=y'), { headers: { cookie: ['a=1', 'b="x=y"'] } }],
    [when('header', 'equals', '1, 2', { headerName: 'X-A' }), sent(['1', '2'])],
    [when('x-a', 'equals', 'é€😀%41'), sent(Buffer.from('é€😀%41').toString('latin1'))],
    [when('x-a', 'equals', 'é\xe0\x80\x80é'), sent('\xe9\xe0\x80\x80\xc3\xa9')],
    [when('header:country', 'equals', 'DE'), { headers: { country: 'DE' } }],
    [when('constructor', 'notExists'), { headers: {} }],
    [when('referrer', 'exists'), { headers: { referer: 'x' } }],
    [when('continent', 'equals', 'Europe'), { facts: { continent: 'EU' } }],
    [when('proxyDescription', 'in', 'TorExit'), { facts: { proxyDescription: 'tor-exit' } }],
    [when('asn', 'in', 'AS64496, 1'), { facts: { asn: 64496 } }],
    [when('isBot', 'equals', 'True'), { facts: { isBot: true } }],
  ])('%j holds for %j', (condition, request) => expect(matches(condition, request)).toBe(true));

  test('the body is its first 16 KiB, and a longer one says so', () => {
    const ending = (length) => ({ body: new TextEncoder().encode('x'.padStart(length, 'a')) });
    const both = (request) =>
      [when('body', 'contains', 'x'), when('bodyTruncated', 'equals', true)].map((c) => matches(c, request));
    expect(both(ending(16_384))).toEqual([true, false]);
    expect(both(ending(16_385))).toEqual([false, true]);
    expect(both({ body: `${'é'.repeat(8192)}x` })).toEqual([false, true]);
    expect(compile(blocking(when('body', 'exists'))).needs.body).toBe(true);
    expect(compile(blocking(when('path', 'exists'))).needs.body).toBe(false);
  });
});

describe('hosts', () => {
  const at = (host) => ({ headers: { host } });

  test.each(['app.test:8082', 'APP.test', 'app.test.', 'app.test.:80'])('app.test matches %s', (host) => {
    expect(matches(when('host', 'equals', 'app.test'), at(host))).toBe(true);
  });

  test("a rule with a port asks for that port, or the scheme's own", () => {
    const holds = (value, request) => matches(when('host', 'equals', value), request);
    expect(holds('app.test:8082', at('app.test:8082'))).toBe(true);
    expect(holds('app.test:8082', at('app.test'))).toBe(false);
    expect(holds('app.test:443', 'https://app.test/')).toBe(true);
    expect(holds('[2001:db8::1]', at('[2001:DB8::1]:81'))).toBe(true);
  });

  test('an absolute URL wins over the Host header, without its user', () => {
    const request = { url: 'http://a.test@b.test/', ...at('a.test') };
    expect(matches(when('host', 'equals', 'b.test'), request)).toBe(true);
  });
});

describe('addresses', () => {
  test.each([
    ['192.0.2.0/24, 2001:db8::/32', '2001:db8::5', true],
    ['192.0.2.0/24, 2001:db8::/32', '2001:db9::', false],
    ['192.0.2.1', '::ffff:192.0.2.1', true],
    ['192.0.2.1', '::ffff:c000:201', true],
    ['::ffff:192.0.2.0/120', '192.0.2.255', true],
    ['192.0.2.1', '192.0.2.10', false],
    ['2001:db8::1', '2001:0DB8:0:0::0001', true],
    ['0.0.0.0/0', '::1', false],
    ['::/0', '192.0.2.1', false],
    ['0.0.0.0/0', undefined, false],
  ])('%s and client %s: %s', (value, clientIp, expected) => {
    for (const operator of ['equals', 'in', 'inCidr']) {
      expect(matches(when('clientIp', operator, value), { clientIp }), operator).toBe(expected);
    }
  });
});

describe('paths', () => {
  const admin = blocking(when('path', 'startsWith', '/admin/'));

  test.each([
    '//admin/',
    '/%61dmin/',
    '/x/../admin/',
    '/x/%2E%2e/admin/',
    '/./admin//a',
    '/admin%2fa',
    '/admin\\a',
    '/../../admin/',
    'http://a.test/admin/',
  ])('%s is under /admin/', (url) => expect(decide(admin, url).ruleId).toBe('r0'));

  test.each(['/x/..%2fadmin/', '/x%5c..%5cadmin/', '/x/..;/admin/', '/x\\..\\admin/', '/a%00', 'admin', ''])(
    '%j is refused with 400',
    (url) => expect(decide(admin, url)).toMatchObject({ outcome: 'block', status: 400, nodeId: 'start' }),
  );

  test.each([
    ['//images/a.png', '//images/a.png'],
    ['/@s%2fp', '/@s%2fp'],
    ['/@s%2Fp?a=%2F..', '/@s%2Fp?a=%2F..'],
    ['/admin/../a%20b/.', '/a%20b/'],
    ['/%2561dmin/', '/%2561dmin/'],
    ['/a..b/.c/...', '/a..b/.c/...'],
    ['/é ?é', '/%C3%A9%20?%C3%A9'],
  ])('%s goes to the backend as %s', (url, target) => {
    expect(decide(admin, url)).toMatchObject({ outcome: 'forward', target });
  });

  test('a leading double slash is not a host', () => {
    const conditions = [when('path', 'equals', '/images/a.png'), when('host', 'equals', 'a.test')];
    expect(matches({ conditions }, { url: '//images/a.png', headers: { host: 'a.test' } })).toBe(true);
  });

  test('a value with an escape is compared with the path as sent', () => {
    expect(matches(when('path', 'contains', '%2e%2e'), '/a/%2E%2E/b')).toBe(true);
    expect(matches(when('path', 'startsWith', '/a%20b'), '/x/../a%20b/c')).toBe(true);
    expect(matches(when('path', 'equals', '/@s%2fp'), '/@s/p')).toBe(false);
  });
});
