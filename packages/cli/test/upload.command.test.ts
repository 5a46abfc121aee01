import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { packageKey } from '@edgeward/pkg-cache';
import { createDirectoryStore } from '@edgeward/pkg-cache/node';
import { describe, expect, it } from 'vitest';
import { runCommand, tempFolder } from '../../../test/support/command.ts';
import { sample, storedDigest } from '../../pkg-cache/test/support.ts';

const one = sample(2_500_000, 1);
const two = sample(3000, 2);
const STORE = ['--package-store', 'store'];

const upload = (cwd, ...args) => runCommand(['upload', ...args], { cwd });
const held = async (cwd, path) =>
  storedDigest(createDirectoryStore(join(cwd, 'store')), await packageKey(path));

describe('a file', () => {
  it('is stored once, and replaced when it changes', async () => {
    const cwd = tempFolder({ 'a.tgz': one.bytes, 'b.tgz': two.bytes });
    const to = ['--path', '/@s/p/-/p.tgz', ...STORE];
    const stdout = `stored /@s/p/-/p.tgz 2.5 MB, ${one.digest}\n`;
    expect(await upload(cwd, 'a.tgz', ...to)).toEqual({ status: 0, stdout, stderr: '' });
    expect(await held(cwd, '/@s%2fp/-/p.tgz')).toBe(one.digest);
    expect((await upload(cwd, 'a.tgz', ...to)).stdout).toMatch(/^unchanged /);
    await upload(cwd, 'b.tgz', ...to);
    expect(await held(cwd, '/@s/p/-/p.tgz')).toBe(two.digest);
  });

  it('takes a pasted URL, shows none of its credentials, and adds the name after a final slash', async () => {
    const cwd = tempFolder({ 'a.tgz': two.bytes });
    const url = ' https://me:hunter2@registry.test/files/?token=hunter2\r';
    const { stdout } = await upload(cwd, 'a.tgz', '--path', url, ...STORE, '--json');
    const key = await packageKey('/files/a.tgz');
    expect(JSON.parse(stdout)).toEqual({
      ok: true,
      totals: { stored: 1, unchanged: 0, tooLarge: 0, failed: 0, notTried: 0 },
      files: [{ file: 'a.tgz', path: '/files/a.tgz', size: 3000, status: 'stored', digest: two.digest, key }],
      skipped: [],
      warnings: [],
    });
  });

  it('is refused unless it has the digest given, and the earlier entry stays', async () => {
    const cwd = tempFolder({ 'a.tgz': one.bytes, 'b.tgz': two.bytes });
    const integrity = `sha256-${Buffer.from(one.digest, 'hex').toString('base64')}`;
    const to = ['--path', '/a', ...STORE, '--digest', integrity];
    expect(await upload(cwd, 'a.tgz', ...to)).toMatchObject({ status: 0 });
    const refused = await upload(cwd, 'b.tgz', ...to);
    expect(refused).toMatchObject({ status: 1, stdout: '' });
    expect(refused.stderr).toContain(`failed b.tgz: The bytes have SHA-256 ${two.digest}`);
    expect(await held(cwd, '/a')).toBe(one.digest);
  });
});

describe('a folder', () => {
  it('goes under the path, whatever its names, without hidden files, loops or the store', async () => {
    const paths = {
      '@s/p/-/p+1.tgz': '/d/@s%2Fp/-/p%2B1.tgz',
      'a b#1.whl': '/d/a%20b%231.whl',
      '100%41.zip': '/d/100%2541.zip',
      'café.gem': '/d/caf%C3%A9.gem',
      empty: '/d/empty',
    };
    const items = Object.keys(paths).map((name, index) => [name, sample(name === 'empty' ? 0 : 99, index)]);
    const files = Object.fromEntries(items.map(([name, { bytes }]) => [name, bytes]));
    const cwd = tempFolder({ ...files, '.env': 'secret', 'store/notes': '' });
    symlinkSync(cwd, join(cwd, 'loop'));
    symlinkSync(join(cwd, 'a b#1.whl'), join(cwd, 'latest'));

    const { status, stdout, stderr } = await upload(cwd, '.', '--path', '/d/', ...STORE);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^\[1\/6\] stored .*\[6\/6\] stored [^\n]*\n6 files: 6 stored\.\n$/s);
    expect(stderr).toBe(
      'skipped .env: hidden\nskipped loop: a link to a folder\nskipped store: the package store itself\n',
    );
    for (const [name, { digest }] of items) expect(await held(cwd, paths[name]), name).toBe(digest);
    expect(await held(cwd, '/d/latest')).toBe(await held(cwd, paths['a b#1.whl']));
    expect(await held(cwd, '/d/.env')).toBeUndefined();
  });

  it('goes on past a file that is too large or unreadable, and says what did not fit', async () => {
    const cwd = tempFolder({ 'in/a': one.bytes, 'in/b': two.bytes, 'in/c': two.bytes });
    symlinkSync('nowhere', join(cwd, 'in/broken'));
    const args = ['in', '--path', '/', ...STORE, '--package-store-size', '5kB', '--concurrency', '1'];
    const { status, stdout } = await upload(cwd, ...args, '--json');
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      ok: false,
      files: [
        { path: '/a', status: 'tooLarge', error: expect.stringContaining('downloaded from the origin') },
        { path: '/b', status: 'stored' },
        { path: '/c', status: 'stored' },
        { path: '/broken', status: 'failed', error: expect.stringContaining('ENOENT') },
      ],
      warnings: [expect.stringMatching(/take 6.0 kB and the store holds 5.0 kB/)],
    });
    expect(await held(cwd, '/c')).toBe(two.digest);
  });

  it('fails if it holds nothing', async () => {
    const result = await upload(tempFolder({ 'in/.keep': '' }), 'in', '--path', '/', ...STORE);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('in holds no file') });
  });
});

it.each([
  ['a.tgz --path /a', 'Name a store'],
  ['a.tgz --path a.tgz --package-store store', '--path must start with "/"'],
  ['a.tgz --path C:/Git/a.tgz --package-store store', 'MSYS_NO_PATHCONV'],
  ['b.tgz --path /a --package-store store', 'Cannot read b.tgz: there is no such file'],
  ['a.tgz --path /a --package-store a.tgz', '--package-store: a.tgz is not a directory'],
  ['a.tgz --path /a --package-store store --package-store-size lots', '--package-store-size: "lots" is not'],
  ['a.tgz --path /a --package-store store --digest sha512-AAAA', 'this one has only sha512'],
  [`. --path /a --package-store store --digest ${one.digest}`, '--digest describes one file'],
  ['. --path /a --package-store .', 'is the package store itself'],
  ['a.tgz --path /a --package-store store --kv-store id', 'cannot be used with'],
])('refuses `upload %s` and writes nothing', async (line, message) => {
  const cwd = tempFolder({ 'a.tgz': two.bytes });
  const result = await upload(cwd, ...line.split(' '));
  expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  expect(readdirSync(cwd)).toEqual(['a.tgz']);
});
