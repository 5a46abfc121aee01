import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished, vi } from 'vitest';
import { type CommandOptions, spawnCommand } from './command.ts';

export interface ServeOptions extends CommandOptions {
  /** For a server started outside a test, as in `beforeAll`. The caller stops it. */
  keep?: boolean;
}

const PATIENCE = { timeout: 30_000, interval: 20 };

/**
 * Starts the built `edgeward serve` on a free loopback port, and stops it when the test ends. `args`
 * are the rules file and any flags. It rejects, with what the command said, if that exits instead.
 */
export async function startServe(args: string[], { keep, ...options }: ServeOptions = {}) {
  const child = spawnCommand(['serve', '--port', '0', ...args], options);
  const closed = once(child, 'close');
  // biome-ignore lint/suspicious/noExplicitAny: parsed JSON, which tests match by shape
  const log: any[] = [];
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    stderr += text;
  });

  /** Resolves to the exit status. */
  async function stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    child.kill(signal);
    return (await closed)[0];
  }
  if (!keep) onTestFinished(async () => void (await stop('SIGKILL')));

  const { url, metricsUrl } = await new Promise<{ url: string; metricsUrl: string }>((resolve, reject) => {
    createInterface({ input: child.stdout }).on('line', (line) => {
      const record = JSON.parse(line);
      if (record.type === 'listening') resolve(record);
      else log.push(record);
    });
    closed.then(([status]) => reject(new Error(`edgeward serve exited with ${status}:\n${stderr}`)), reject);
  });

  return {
    url,
    port: Number(new URL(url).port),
    /** Set with `--metrics-port 0`. */
    metricsUrl,
    child,
    /** The lines of standard output so far, parsed. */
    log,
    get stderr(): string {
      return stderr;
    },
    /** Resolves to the log once it has this many lines. */
    waitForLog: (lines: number) =>
      vi.waitFor(() => {
        if (log.length < lines) throw new Error(`The log has ${log.length} of ${lines} lines.\n${stderr}`);
        return log;
      }, PATIENCE),
    /** Resolves once standard error has said this, such as `Reloaded`, as many times. */
    waitForNotice: (text: string, times = 1) =>
      vi.waitFor(() => {
        if (stderr.split(text).length <= times) throw new Error(`"${text}" was not said in:\n${stderr}`);
      }, PATIENCE),
    stop,
  };
}

export type Serve = Awaited<ReturnType<typeof startServe>>;
