import cluster from 'node:cluster';
import { randomBytes } from 'node:crypto';
import type { LogSink, Warning } from '@edgeward/gateway';
import { DEFAULT_CACHE_BYTES } from '../cache/http-cache.ts';
import { allOf, SetupError } from '../errors.ts';
import { followRules, type RulesFollower } from '../follow-rules.ts';
import { type LogSinks, openLogs } from '../logs.ts';
import { type Admin, startAdmin } from '../metrics/admin.ts';
import { addSamples, processSamples, type Samples } from '../metrics/samples.ts';
import { DEFAULT_PORT, resolveLimits, type ServeOptions, warnerFor, wholeNumber } from '../options.ts';
import { createSecrets, PURGE_TOKEN } from '../secrets.ts';
import type { EdgeServer } from '../serve.ts';
import { Crew } from './crew.ts';
import type { LogNumbers } from './protocol.ts';

export interface ClusterOptions extends Omit<ServeOptions, 'compile'> {
  /** How many processes serve requests. */
  workers: number;
}

const MAX_WORKERS = 256;
/** Past the drain timeout, for a worker to hand over its last log lines. */
const STOP_GRACE_MS = 5000;
const SAME_WARNING_MS = 10_000;

/** Totals are divided, so that they mean the same for any number of workers. */
function optionsForWorker(options: ClusterOptions): ServeOptions {
  const { workers, rules, shadow, log, eventLog, logEndpoints, onWarning, onRules, ...plain } = options;
  const limits = resolveLimits(options.limits);
  const cacheBytes = wholeNumber(
    'cacheBytes',
    options.cacheBytes ?? DEFAULT_CACHE_BYTES,
    0,
    Number.MAX_SAFE_INTEGER,
  );
  return {
    ...plain,
    rules: '',
    limits: { ...limits, maxConnections: Math.ceil(limits.maxConnections / workers) },
    cacheBytes: Math.floor(cacheBytes / workers),
    challenge: { fallbackSecret: randomBytes(32).toString('hex'), ...options.challenge },
  };
}

function numberLogs({ request, event, endpoints }: LogSinks): { sinks: LogSink[]; numbers: LogNumbers } {
  const sinks = [...new Set([request, event, ...endpoints.values()])].filter((sink) => sink !== undefined);
  return {
    sinks,
    numbers: {
      request: request && sinks.indexOf(request),
      event: event && sinks.indexOf(event),
      endpoints: [...endpoints].map(([name, sink]) => [name, sinks.indexOf(sink)]),
    },
  };
}

/** Every worker meets the same trouble, and the operator needs to hear of it once. */
function withoutEchoes(warn: (warning: Warning) => void): (warning: Warning) => void {
  const said = new Map<string, number>();
  return (warning: Warning): void => {
    const now = performance.now();
    for (const [message, at] of said) if (now - at > SAME_WARNING_MS) said.delete(message);
    if (said.has(warning.message)) return;
    said.set(warning.message, now);
    warn(warning);
  };
}

/**
 * As `serve`, on several processes that share one port, rate limits, logs and metrics. Each worker runs
 * this program's main script again, which must then call `runWorker`.
 */
export async function serveCluster(options: ClusterOptions): Promise<EdgeServer> {
  if (!cluster.isPrimary) {
    throw new SetupError(
      'bad-option',
      'This process is itself a cluster worker, so it cannot start workers.',
    );
  }
  wholeNumber('workers', options.workers, 1, MAX_WORKERS);
  const { drainTimeoutMs } = resolveLimits(options.limits);
  const forWorker = optionsForWorker(options);
  const warn = warnerFor(options);
  const secrets = createSecrets(options.secrets);
  const logs = openLogs(options, warn);
  const { sinks, numbers } = numberLogs(logs);
  const log = ({ log: number, text }: { log: number; text: string }): void => {
    for (const line of text.slice(0, -1).split('\n')) sinks[number]?.(line);
  };
  const crew = new Crew({ options: forWorker, logs: numbers }, { log, warn: withoutEchoes(warn) });

  let rules: RulesFollower | undefined;
  let admin: Admin | undefined;
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    const stopWorkers = (): Promise<void> => crew.stop(drainTimeoutMs + STOP_GRACE_MS);
    closing ??= allOf([() => rules?.close(), stopWorkers, () => admin?.close(), logs.close]);
    return closing;
  };
  const purge = (surrogateKeys?: readonly string[]): Promise<number> => crew.purge(surrogateKeys);

  try {
    await crew.start(options.workers);
    const follower = await followRules(options, (graph, shadow) => crew.load(graph, shadow), warn);
    rules = follower;
    const url = await crew.listen(options.port ?? DEFAULT_PORT);
    const samples = async (): Promise<Samples> =>
      addSamples(await crew.samples(), follower.samples(), processSamples(), {
        edgeward_log_lines_dropped_total: logs.dropped,
      });
    const token = (): string | undefined => secrets.get(PURGE_TOKEN);
    admin = options.metrics && (await startAdmin(options.metrics, { samples, purge, token }));
    const reload = (): Promise<void> =>
      allOf([logs.reopen, secrets.refresh, () => crew.refresh(), follower.reload]);
    return { url, metricsUrl: admin?.url, reload, purge, close };
  } catch (error) {
    await close();
    throw error;
  }
}
