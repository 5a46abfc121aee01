import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { ROOT } from './command.ts';
import { mustRun } from './npm.ts';

/** Starts a server with an installed `edgeward` for the current test, and resolves to the URL it prints. */
export function startServer(edgeward: string, cwd: string, ...args: string[]): Promise<string> {
  const child = spawn(edgeward, [...args, '--port', '0'], { cwd });
  const closed = once(child, 'close');
  onTestFinished(async () => {
    child.kill();
    await closed;
  });
  let printed = '';
  return new Promise((resolve, reject) => {
    const read = (chunk: Buffer): void => {
      printed += chunk;
      const [url] = /http:\/\/127\.0\.0\.1:\d+[^\s"]*(?=[\s"])/.exec(printed) ?? [];
      if (url) resolve(url);
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    closed.then(() => reject(new Error(`It ended early:\n${printed}`)), reject);
  });
}

/** An installed `edgeward` names Fastly's SDK when it is missing, and builds a service once it is there. */
export async function expectFastlyBuild(edgeward: string, project: string, rules: string): Promise<void> {
  const build = (): Promise<string> =>
    mustRun(project, edgeward, 'fastly', 'build', '--rules', rules, '--out', 'service');
  await expect(build()).rejects.toThrow('npm install --save-dev @fastly/js-compute');

  // A link spares installing the SDK again, which is larger than all the rest.
  const scope = join(project, 'node_modules/@fastly');
  mkdirSync(scope, { recursive: true });
  onTestFinished(() => rmSync(scope, { recursive: true }));
  symlinkSync(join(ROOT, 'node_modules/@fastly/js-compute'), join(scope, 'js-compute'));
  await build();
  expect(readFileSync(join(project, 'service/bin/main.wasm')).toString('latin1', 0, 4)).toBe('\0asm');
}
