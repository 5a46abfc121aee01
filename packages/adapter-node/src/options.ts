import type { Writable } from 'node:stream';
import type { GatewayOptions, LogSink, Warning } from '@edgeward/gateway';
import type { Graph } from '@edgeward/graph-schema';
import { SetupError } from './errors.ts';
import type { CertificateFiles } from './inbound/certificate.ts';
import type { FileIssue } from './rules-file.ts';

/** A file's path, a stream, or a function that takes each line of JSON. */
export type LogDestination = string | Writable | LogSink;

/** Rules were put in force, or a changed file was refused and the last good rules stay. */
export type RulesEvent = { file: string | undefined; shadow: boolean } & (
  | { ok: true; first: boolean; nodeCount: number; warnings: readonly FileIssue[] }
  | { ok: false; error: Error }
);

type SharedWithGateway = 'trustProxy' | 'logHeaders' | 'onCounterOutage' | 'challenge' | 'statusRoutes';

export interface HostOptions extends Pick<GatewayOptions, SharedWithGateway | 'compile'> {
  /** The path of a rules file, or a graph. */
  rules: string | Graph;
  /** Candidate rules, judged beside the real ones. Differences are logged and change no answer. */
  shadow?: string | Graph;
  /** `false` reads rules files again only on `reload()`. */
  watch?: boolean;
  /** Sends every backend's traffic to this URL, and allowed requests that have no backend. */
  origin?: string;
  /** By name, such as `compute_auth_key`. Those not given come from the environment. */
  secrets?: Readonly<Record<string, string>>;
  /** This location's name, for `Edge-Auth` and the `pop` field. Defaults to `local`. */
  pop?: string;
  /** MMDB files. Each fact comes from the first one that has it. */
  geo?: string | readonly string[];
  /** The size of the HTTP cache. Defaults to 64 MiB; 0 turns it off. */
  cacheBytes?: number;
  /** A directory of packages for `packageCache` nodes. `fill` stores a package on a miss. */
  packageStore?: string | { directory: string; maxBytes?: number; fill?: boolean };
  /** Shares rate limits through this server. */
  redis?: string | { url: string; prefix?: string; timeoutMs?: number; ca?: string };
  /** The request log. There is none by default. */
  log?: LogDestination;
  /** For `logging` nodes, `log` actions and shadow differences. Defaults to `log`. */
  eventLog?: LogDestination;
  /** Destinations for `logging` nodes, by their `endpoint`. */
  logEndpoints?: Readonly<Record<string, LogDestination>>;
  /** Defaults to `console.warn`. */
  onWarning?: (warning: Warning) => void;
  /** By default, a refused file and a graph's own warnings go to `onWarning`. */
  onRules?: (event: RulesEvent) => void;
}

export interface Limits {
  /** The request line and headers together. More gets 431. */
  maxHeaderBytes: number;
  /** Open client connections. Further ones are closed at once. */
  maxConnections: number;
  /** For a request's head to arrive, and for a TLS handshake. */
  headerTimeoutMs: number;
  /** How long a client may send no more of its body, or read no more of the answer. */
  clientTimeoutMs: number;
  /** How long an idle connection stays open. Keep it above a load balancer's own. */
  keepAliveTimeoutMs: number;
  /** How long `close()` waits for requests under way. */
  drainTimeoutMs: number;
}

export interface ServeOptions extends HostOptions {
  /** Defaults to 8080; 0 takes a free one. */
  port?: number;
  /** Defaults to `127.0.0.1`. */
  host?: string;
  tls?: CertificateFiles;
  /** Serves Prometheus metrics and cache purging on a second port. Its host defaults to `127.0.0.1`. */
  metrics?: { port: number; host?: string };
  limits?: Partial<Limits>;
}

export const LOOPBACK = '127.0.0.1';
export const DEFAULT_PORT = 8080;

const DAY_MS = 86_400_000;
const LIMIT_RANGES: Record<keyof Limits, { usual: number; min: number; max: number }> = {
  maxHeaderBytes: { usual: 32 * 1024, min: 1024, max: 1024 * 1024 },
  maxConnections: { usual: 10_000, min: 1, max: 10_000_000 },
  headerTimeoutMs: { usual: 20_000, min: 1, max: DAY_MS },
  clientTimeoutMs: { usual: 60_000, min: 1, max: DAY_MS },
  keepAliveTimeoutMs: { usual: 75_000, min: 1, max: DAY_MS },
  drainTimeoutMs: { usual: 25_000, min: 0, max: DAY_MS },
};

export function wholeNumber(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const given = typeof value === 'number' ? value : JSON.stringify(value);
  throw new SetupError('bad-option', `${name} must be a whole number from ${min} to ${max}, not ${given}.`);
}

export function resolveLimits(given: Partial<Limits> = {}): Limits {
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(LIMIT_RANGES, name));
  if (unknown !== undefined) {
    const known = Object.keys(LIMIT_RANGES).join(', ');
    throw new SetupError('bad-option', `There is no limit named "${unknown}". Use one of: ${known}.`);
  }
  const resolved = Object.entries(LIMIT_RANGES).map(([name, { usual, min, max }]) => [
    name,
    wholeNumber(`limits.${name}`, given[name as keyof Limits] ?? usual, min, max),
  ]);
  return Object.fromEntries(resolved);
}

/** The caller's hook, or the console. A hook that throws must not take the server with it. */
export function warnerFor({ onWarning }: Pick<HostOptions, 'onWarning'>): (warning: Warning) => void {
  return (warning: Warning): void => {
    try {
      if (onWarning) onWarning(warning);
      else console.warn(`edgeward: ${warning.message}`);
    } catch {
      // There is nowhere left to report to.
    }
  };
}
