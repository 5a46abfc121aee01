import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sample, sha256 } from '../../../packages/pkg-cache/test/support.ts';
import { runCommand, runProgram, tempFolder } from '../../../test/support/command.ts';
import { publication, startStack, TARBALL } from './stack.ts';

const item = sample(5_000_000);
const HELD = 1_234_567;

it('lets `curl -C -` resume, cold and warm, but not with a revoked token', async () => {
  const stack = await startStack({ uploads: () => undefined });
  await stack.fetch('/@acme%2fhello', publication(item.bytes));

  async function resume() {
    const cwd = tempFolder({ 'hello.tgz': item.bytes.subarray(0, HELD) });
    const args = [
      '-q',
      '--noproxy',
      '*',
      '-sf',
      '-C',
      '-',
      '-o',
      'hello.tgz',
      '-w',
      '%{http_code} %{size_download}',
    ];
    const authorization = `Authorization: Bearer ${stack.token}`;
    const { stdout } = await runProgram('curl', [...args, '-H', authorization, stack.url + TARBALL], { cwd });
    return [stdout, sha256(readFileSync(join(cwd, 'hello.tgz')))];
  }
  const expectWhole = async () => expect(await resume()).toEqual([`206 ${item.size - HELD}`, item.digest]);

  expect(await stack.originBytes(expectWhole)).toBeGreaterThan(item.size - HELD);
  const upload = ['upload', 'file', '--path', TARBALL, '--package-store', stack.store];
  expect(await runCommand(upload, { cwd: tempFolder({ file: item.bytes }) })).toMatchObject({ status: 0 });
  expect(await stack.originBytes(expectWhole)).toBeLessThan(1000);

  stack.storage.revokeToken(stack.token);
  expect(await resume()).toEqual(['401 0', sha256(item.bytes.subarray(0, HELD))]);
});
