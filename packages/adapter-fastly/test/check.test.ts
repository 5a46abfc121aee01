import { checkFastly } from '@edgeward/adapter-fastly/check';
import { parseGraph } from '@edgeward/graph-schema';
import { describe, expect, it } from 'vitest';
import { allow, backend, block, graphOf, limit, named, when } from '../../gateway/test/support/graphs.ts';

const origin = (data = {}, ...onError) => backend({ host: 'origin.test', useTLS: true, ...data }, ...onError);
const check = (steps, extra?) => checkFastly(parseGraph(graphOf(steps, extra)));
const codes = (steps, extra?) => check(steps, extra).map(({ code }) => code);

it('has nothing to say of rules that Fastly runs as written', () => {
  const facts = ['country', 'isMobile', 'ja4', 'pop'].map((name) => when(name, 'exists', undefined, block()));
  expect(check([...facts, limit({ limit: 5 }, block()), origin()])).toEqual([]);
});

describe('rate limits', () => {
  it('says what a limit for an hour becomes', () => {
    const [issue] = check([named('slow', limit({ limit: 600, windowUnit: 'hour' }, block())), origin()]);
    expect(issue).toMatchObject({ nodeId: 'slow', path: ['nodes', 1, 'data', 'windowUnit'] });
    expect(issue.message).toMatch(/600 in any one minute.*35,940 an hour.*use 10 a minute/);
  });

  it.each([
    [1, 'hour', []],
    [9, 'second', ['fastly-rate-estimate']],
    [10, 'second', []],
  ])('judges %i a %s', (count, windowUnit, expected) => {
    expect(codes([limit({ limit: count, windowUnit }, block()), origin()])).toEqual(expected);
  });
});

it('names each node that reads a fact which Fastly lacks', () => {
  const issues = check([
    named('a', when('osName', 'equals', 'iOS', block())),
    named('b', when('ddosDetected', 'equals', true, block())),
    origin(),
  ]);
  expect(issues.map(({ nodeId, remedy }) => [nodeId, remedy])).toEqual([
    ['a', 'Match on userAgent instead.'],
    ['b', 'Use a rateLimit node instead.'],
  ]);
});

describe('backends', () => {
  it('names each option that has no effect', () => {
    const issues = check([
      origin({ maxConnections: 5, preferIPv6: true, verifyCertificate: false, port: 8443 }),
    ]);
    expect(issues.map(({ path }) => path.at(-1))).toEqual([
      'preferIPv6',
      'maxConnections',
      'verifyCertificate',
      'port',
    ]);
  });

  it('warns when allowed requests have nowhere to go', () => {
    expect(codes([allow()])).toEqual(['fastly-no-backend']);
    expect(codes([when('path', 'equals', '/', allow()), origin()])).toEqual([]);
  });

  it('counts the secrets that one request may read as it fails over', () => {
    const chain = (count) =>
      origin({ name: `b${count}`, edgeAuthSecretName: `s${count}` }, ...rest(count - 1));
    const rest = (count) => (count > 0 ? [chain(count)] : []);
    expect(codes([chain(5)])).toEqual([]);
    expect(codes([chain(6)])).toEqual(['fastly-secret-budget']);
  });

  it('warns past 200 backends', () => {
    const routes = (count) =>
      Array.from({ length: count }, (_, n) => when('path', 'equals', `/${n}`, origin({ name: `b${n}` })));
    expect(codes([...routes(200), block()])).not.toContain('fastly-backend-budget');
    expect(codes([...routes(201), block()])).toContain('fastly-backend-budget');
  });
});
