import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runProgram } from './command.ts';

const TEN_MINUTES = 600_000;

/** Runs a program that must succeed, and returns what it printed. */
export async function mustRun(cwd: string, program: string, ...args: string[]): Promise<string> {
  // Under `npm test`, these would point a child npm back at this repository.
  const env = {
    npm_config_local_prefix: undefined,
    npm_command: undefined,
    NODE_ENV: undefined,
    NODE_PATH: undefined,
  };
  const { status, stdout, stderr } = await runProgram(program, args, { cwd, env, timeoutMs: TEN_MINUTES });
  if (status !== 0)
    throw new Error(`${program} ${args.join(' ')} exited with ${status}:\n${stdout}\n${stderr}`);
  return stdout;
}

export function npm(cwd: string, ...args: string[]): Promise<string> {
  return mustRun(cwd, 'npm', ...args, '--prefer-offline', '--no-audit', '--no-fund');
}

/** Makes an empty project in a new folder and installs into it. */
export async function installInto(folder: string, manifest: object, ...specs: string[]): Promise<void> {
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({ name: 'consumer', private: true, ...manifest }),
  );
  await npm(folder, 'install', ...specs);
}
