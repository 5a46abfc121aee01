import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { type CommandOptions, spawnCommand } from './command.ts';

/** Starts the built `edgeward edit` on a free loopback port, and stops it when the test ends. */
export async function startEdit(args: string[], options: CommandOptions = {}) {
  const child = spawnCommand(['edit', '--no-open', ...args], options);
  const closed = once(child, 'close');
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    stderr += text;
  });

  /** Resolves to the exit status. */
  async function stop(): Promise<number | null> {
    child.kill();
    return (await closed)[0];
  }
  onTestFinished(async () => void (await stop()));

  const url = await new Promise<URL>((resolve, reject) => {
    createInterface({ input: child.stdout }).on('line', (line) => {
      const [address] = /http:\S+/.exec(line) ?? [];
      if (address) resolve(new URL(address));
    });
    closed.then(([status]) => reject(new Error(`edgeward edit exited with ${status}:\n${stderr}`)), reject);
  });
  const token = url.searchParams.get('token') ?? '';

  /** Calls the server as the page does. */
  async function call(method: string, path: string, body?: unknown) {
    const response = await fetch(new URL(`/api/${path}`, url), {
      method,
      headers: { authorization: `Bearer ${token}` },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type') === 'application/json';
    return { status: response.status, text, body: isJson ? JSON.parse(text) : undefined };
  }

  return { url, token, call, stop, stderr: () => stderr };
}
