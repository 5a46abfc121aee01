import { chmodSync, lstatSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../../../test/support/command.ts';
import { writeFileAtomic } from '../src/write-file.ts';

test('replaces a file, keeping its permissions and leaving nothing else', async () => {
  const folder = tempFolder({ a: 'old' });
  chmodSync(join(folder, 'a'), 0o640);
  await writeFileAtomic(join(folder, 'a'), 'new');
  expect(readFileSync(join(folder, 'a'), 'utf8')).toBe('new');
  expect(statSync(join(folder, 'a')).mode & 0o777).toBe(0o640);
  expect(readdirSync(folder)).toEqual(['a']);
});

test.each([[{ real: 'old' }], [{}]])('writes through a symbolic link, beside %j', async (files) => {
  const folder = tempFolder(files);
  symlinkSync('real', join(folder, 'link'));
  await writeFileAtomic(join(folder, 'link'), 'new');
  expect(lstatSync(join(folder, 'link')).isSymbolicLink()).toBe(true);
  expect(readFileSync(join(folder, 'real'), 'utf8')).toBe('new');
});

test('of racing writers that must not overwrite, exactly one wins', async () => {
  const folder = tempFolder();
  const texts = ['one', 'two', 'three'];
  const results = await Promise.allSettled(
    texts.map((text) => writeFileAtomic(join(folder, 'a'), text, { overwrite: false })),
  );
  expect(texts.filter((_, at) => results[at].status === 'fulfilled')).toEqual([
    readFileSync(join(folder, 'a'), 'utf8'),
  ]);
  expect(readdirSync(folder)).toEqual(['a']);
});

test('names the cause of a failure', async () => {
  const folder = tempFolder();
  mkdirSync(join(folder, 'dir'));
  await expect(writeFileAtomic(join(folder, 'dir'), '')).rejects.toThrow('it is a folder');
  await expect(writeFileAtomic(join(folder, 'no/a'), '')).rejects.toThrow('its folder does not exist');
  expect(readdirSync(folder)).toEqual(['dir']);
});
