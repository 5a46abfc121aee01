import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'bin/edgeward.js');

export interface CommandOptions {
  cwd?: string;
  /** Added to the environment; `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  input?: string | Uint8Array;
  /** The process is killed after this long. */
  timeoutMs?: number;
}

export interface CommandResult {
  /** `null` if it was killed. */
  status: number | null;
  stdout: string;
  stderr: string;
}

function start(program: string, args: string[], options: CommandOptions): ChildProcessWithoutNullStreams {
  // A developer's own settings must never reach a test.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(EDGEWARD|FASTLY)_/.test(name));
  return spawn(program, args, {
    cwd: options.cwd ?? ROOT,
    env: { ...Object.fromEntries(inherited), ...options.env },
    timeout: options.timeoutMs ?? 300_000,
    killSignal: 'SIGKILL',
  });
}

/** Runs any program to its end without blocking, so that servers in the test keep answering. */
export function runProgram(
  program: string,
  args: string[],
  options: CommandOptions = {},
): Promise<CommandResult> {
  const child = start(program, args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text: string) => {
      output[name] += text;
    });
  }
  child.stdin.on('error', () => {}).end(options.input);
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status) => resolve({ status, ...output }));
  });
}

/** Runs the built `edgeward` command to its end. */
export function runCommand(args: string[], options: CommandOptions = {}): Promise<CommandResult> {
  return runProgram(process.execPath, [BIN, ...args], options);
}

/** Starts the built command, for one that keeps running. The caller ends it. */
export function spawnCommand(args: string[], options: CommandOptions = {}): ChildProcessWithoutNullStreams {
  return start(process.execPath, [BIN, ...args], options);
}

/** A folder that lasts for the current test. Files given as neither text nor bytes are written as JSON. */
export function tempFolder(files: Record<string, unknown> = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'edgeward-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    const raw = typeof content === 'string' || content instanceof Uint8Array;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), raw ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}
