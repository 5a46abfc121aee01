import { spawnSync } from 'node:child_process';
import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { signEdgeAuth } from '@edgeward/edge-auth';
import { expect, test } from 'vitest';
import { ROOT, tempFolder } from '../../../test/support/command.ts';

const NOW = 1_800_000_000;
const snippet = (name) => readFileSync(new URL(`../vcl/${name}.vcl`, import.meta.url), 'utf8');
const sign = (secret, skew = 0) => signEdgeAuth({ secret, pop: 'LHR', now: (NOW + skew) * 1000 });

const service = (recv) => `
table vce_shared_secret {}
sub vcl_recv {
#FASTLY RECV
${recv}
return(lookup);
}
sub vcl_error {
#FASTLY ERROR
${snippet('error')}
}`;

function falco(command, files) {
  const folder = tempFolder(files);
  const args = ['tool', 'falco', command, '-I', folder, join(folder, 'main.vcl')];
  const { status, stdout, stderr, error } = spawnSync('go', args, {
    cwd: join(ROOT, 'tooling/falco'),
    encoding: 'utf8',
    timeout: 500_000,
  });
  return { status, output: error ? `falco needs Go: ${error.message}` : stdout + stderr };
}

/** This release of falco leaves out the `0x` that Fastly puts before a digest, so the test adds it. */
function runTests(tests) {
  const recv = snippet('recv').replaceAll('digest.hmac_sha256(', '"0x" + digest.hmac_sha256(');
  return falco('test', { 'main.vcl': service(recv), 'main.test.vcl': tests.join('\n') });
}

function request({ name, header, admitted, keys = { compute_auth_key: 'k' }, before = '' }, index) {
  const entries = Object.entries(keys).map(
    ([key, value]) => `testing.table_set(vce_shared_secret, "${key}", "${value}");`,
  );
  return `
// @scope: recv
// @suite: ${name}
sub test_${index} {
  testing.fixed_time(${NOW});
  ${entries.join('\n')}
  ${header === undefined ? '' : `set req.http.Edge-Auth = "${header}";`}
  ${before}
  testing.call_subroutine("vcl_recv");
  ${admitted ? 'assert.state(lookup);' : 'assert.error(403, "Edge-Auth refused");'}
}`;
}

const REFUSAL = `
// @scope: error
// @suite: a refusal is plain text
sub test_refusal {
  set obj.status = 403;
  set obj.response = "Edge-Auth refused";
  testing.call_subroutine("vcl_error");
  assert.equal(obj.response, "Forbidden");
  assert.equal(obj.http.Content-Type, "text/plain; charset=utf-8");
  assert.equal(testing.synthetic_body, "Forbidden");
}`;

test('the snippets pass the linter as shipped', () => {
  const { status, output } = falco('lint', { 'main.vcl': service(snippet('recv')) });
  expect(status, output).toBe(0);
});

test('the snippets admit what this package signs, and nothing else', async () => {
  const good = await sign('k');
  const withNoKey = `${NOW},LHR,0x${createHmac('sha256', '').update(`${NOW},LHR`).digest('hex')}`;
  const rotating = { compute_auth_key: 'new', compute_auth_key_previous: 'k' };
  const cases = [
    { name: 'on time', header: good, admitted: true },
    { name: '2 s old', header: await sign('k', -2), admitted: true },
    { name: '2 s ahead', header: await sign('k', 2), admitted: true },
    { name: 'a key with stray spaces', header: good, keys: { compute_auth_key: ' k ' }, admitted: true },
    { name: 'the previous key', header: good, keys: rotating, admitted: true },
    { name: 'the new key', header: await sign('new'), keys: rotating, admitted: true },
    { name: '3 s old', header: await sign('k', -3) },
    { name: '3 s ahead', header: await sign('k', 3) },
    {
      name: 'a claim to be on time',
      header: await sign('k', -3),
      before: 'set req.http.Edge-Auth-On-Time = "1";',
    },
    { name: 'no header' },
    { name: 'another key', header: await sign('other') },
    { name: 'another POP', header: good.replace('LHR', 'LHS') },
    { name: 'another time', header: good.replace(`${NOW}`, `${NOW + 1}`) },
    { name: 'a short signature', header: good.slice(0, -1) },
    { name: 'two headers', header: `${good}, ${good}` },
    { name: 'no secret', header: withNoKey, keys: {} },
    { name: 'no previous secret', header: withNoKey },
  ];
  const { status, output } = runTests([...cases.map(request), REFUSAL]);
  expect(status, output).toBe(0);
  expect(output).toContain(`${cases.length + 1} passed, 0 failed`);
});

test('falco fails a wrong expectation', async () => {
  const { status, output } = runTests([request({ name: 'wrong', header: await sign('k') }, 0)]);
  expect(output).toContain('0 passed, 1 failed');
  expect(status).not.toBe(0);
});
