import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, vi } from 'vitest';
import { ROOT } from '../../../test/support/command.ts';

const PATIENCE = { timeout: 50_000 };

/** Starts the demo in a process group of its own, as a terminal does. */
export function launchDemo(env = { PORT: '0' }) {
  const child = spawn(process.execPath, ['examples/demo/demo.mjs'], {
    cwd: ROOT,
    env: { ...process.env, ...env },
    detached: true,
  });
  const demo = { child, stdout: '', stderr: '', closed: once(child, 'close') };
  child.stdout.on('data', (text) => (demo.stdout += text));
  child.stderr.on('data', (text) => (demo.stderr += text));
  onTestFinished(async () => {
    child.kill();
    await demo.closed;
  });
  return demo;
}

export async function startDemo(env?) {
  const demo = launchDemo(env);
  await vi.waitFor(() => expect(demo.stdout + demo.stderr).toContain('Press Ctrl-C'), PATIENCE);
  const [edge, origin] = [...demo.stdout.matchAll(/^ {2}\w+ +(http:\S+)$/gm)].map((match) => match[1]);
  return Object.assign(demo, { edge, origin });
}

/** Runs every printed curl command with `run`, which gives its output, and checks what the demo claims. */
export async function checkTour(demo, run) {
  const steps = [...demo.stdout.matchAll(/^.+: ([\d ]+)\n {2}(curl .+)$/gm)];
  expect(steps).toHaveLength(demo.stdout.match(/^ *curl /gm).length);
  const outputs = [];
  for (const [, claimed, command] of steps) {
    const output = await run(command);
    const statuses = [...output.matchAll(/HTTP\/1\.1 (\d+)/g)].map((match) => match[1]);
    expect([command, statuses.join(' ')]).toEqual([command, claimed]);
    outputs.push(output);
  }
  expect(outputs).toEqual([
    expect.stringContaining('The edge vouches that you are 127.0.0.1.'),
    expect.stringContaining('Blocked at the edge'),
    expect.stringMatching(/^location: \/hello\r$/im),
    expect.stringMatching(/^retry-after: \d+\r$/im),
    ...Array(3).fill(expect.stringMatching(/\r\n\r\nForbidden$/)),
  ]);
  await vi.waitFor(() => expect(demo.stdout.match(/^The origin refused .+\n/gm)).toHaveLength(3), PATIENCE);
  expect(demo.stdout.match(/(?<=^The origin refused ).+/gm)).toEqual([
    'GET "/hello": missing',
    'GET "/admin": badSignature',
    'GET "/leak": replayed',
  ]);
}
