import { join } from 'node:path';
import { LIMITS } from '@edgeward/graph-schema';
import { expect, test } from 'vitest';
import { tempFolder } from '../../../test/support/command.ts';
import { parsePort } from '../src/options.ts';
import { requestFromFlags } from '../src/request-flags.ts';

test.each([
  ['example.com/a', {}, 'is not a URL'],
  ['http://[bad/', {}, 'is not a URL'],
  ['/', { fact: ['ip=192.0.2.1'] }, 'with --ip'],
  ['/', { method: 'GET /' }, 'not an HTTP method'],
  ['/', { ip: '10.1' }, 'is not an address'],
  ['/', { header: ['Authorization Bearer x'] }, 'Header 1 is not'],
  ['/', { header: ['A: b\r\nC: d'] }, 'line break'],
  ['/', { fact: ['country'] }, 'has no value'],
  ['/', { fact: ['contry=DE'] }, 'Did you mean country?'],
  ['/', { fact: ['path=/a'] }, 'not a platform fact'],
  ['/', { fact: ['isBot=yes'] }, 'true or false'],
  ['/', { fact: ['asn=AS1'] }, 'takes a number'],
  ['/', { data: '@gone.txt' }, 'gone.txt'],
])('%s with %j is wrong usage', async (url, flags, words) => {
  await expect(requestFromFlags(url, flags)).rejects.toMatchObject({
    name: 'UsageError',
    message: expect.stringContaining(words),
  });
});

test('of a long body, just enough is read to know that it is long', async () => {
  const file = join(tempFolder({ body: 'x'.repeat(100_000) }), 'body');
  expect((await requestFromFlags('/', { data: `@${file}` })).body).toHaveLength(
    LIMITS.inspectedBodyBytes + 1,
  );
});

test.each(['', '-1', '65536', '80.5', '0x50', '1e3', '80a'])('%j is not a port', (text) => {
  expect(() => parsePort(text)).toThrow('from 0 to 65535');
});
