import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { installCommand } from './support/installed.ts';

const sdk = (version) => ({
  'node_modules/@fastly/js-compute/package.json': {
    version,
    main: 'dist/index.js',
    bin: { 'js-compute-runtime': 'dist/index.js' },
  },
  'node_modules/@fastly/js-compute/dist/index.js': 'console.error("no wizer here"); process.exit(3);',
});

it.each([
  ['is missing', {}, 'npm install --save-dev @fastly/js-compute'],
  ['is too old', sdk('3.39.0'), '3.39.0 is too old'],
])('says what to install when the SDK %s', async (_, files, message) => {
  const { project, edgeward } = installCommand(files);
  const { status, stderr } = await edgeward('fastly', 'build', '--out', 'service');
  expect([status, existsSync(join(project, 'service'))]).toEqual([1, false]);
  expect(stderr).toContain(message);
});

it('keeps the last build when the rules are invalid or the compiler fails', async () => {
  const { project, edgeward } = installCommand({
    ...sdk('3.46.0'),
    'service/bin/main.wasm': 'the last build',
    'bad.json': { nodes: [], edges: [] },
  });
  const invalid = await edgeward('fastly', 'build', '--rules', 'bad.json', '--out', 'service');
  expect(invalid).toMatchObject({ status: 1, stderr: expect.stringContaining('no node of type "request"') });
  const failed = await edgeward('fastly', 'build', '--out', 'service');
  expect(failed).toMatchObject({ status: 1, stderr: expect.stringContaining('no wizer here') });
  expect(readFileSync(join(project, 'service/bin/main.wasm'), 'utf8')).toBe('the last build');
});
