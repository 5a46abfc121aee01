import { createMemoryReplayStore, type ReplayStore } from './replay-store.ts';
import { AUTH_HEADER, readHeader, type SignedRequest } from './request.ts';
import { normalizeAuthority } from './signature-base.ts';
import { type BoundPolicy, verifyBound } from './verify-bound.ts';
import {
  type PlainOptions,
  type PlainPolicy,
  readPlainOptions,
  type Verification,
  verifyPlain,
} from './verify-plain.ts';

export interface VerifierOptions extends PlainOptions {
  /** `bound` also requires a signature over this very request, used once. Defaults to `plain`. */
  mode?: 'plain' | 'bound';
  /** For bound mode. Defaults to a store in this process's memory. */
  replayStore?: ReplayStore;
  /**
   * For bound mode: the `Host` values that the edge sends to this origin. Set it if a proxy rewrites
   * `Host`, or if other origins share the secret.
   */
  authorities?: readonly string[];
}

export interface EdgeVerifier {
  /** Any request gets a result. `now` is in milliseconds. */
  verify(request: SignedRequest, now?: number): Promise<Verification>;
}

const BOUND_OPTIONS = ['replayStore', 'authorities'] as const;
const OPTIONS = ['secrets', 'toleranceSeconds', 'allowBase64', 'allowSha1', 'mode', ...BOUND_OPTIONS];
const AUTHORITY = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i;

/** Makes a verifier of whole requests. Throws if an option is unusable. */
export function createEdgeVerifier(options: VerifierOptions): EdgeVerifier {
  // A misspelt option would leave an origin less protected than its code reads.
  const unknown = Object.keys(options ?? {}).find((name) => !OPTIONS.includes(name));
  if (unknown !== undefined) throw new TypeError(`edge-auth: there is no option "${unknown}".`);
  const policy = readPlainOptions(options);
  const boundPolicy = readBoundOptions(options, policy);

  return {
    async verify(request: SignedRequest, now: number = Date.now()): Promise<Verification> {
      const pending = verifyPlain(readHeader(request.headers, AUTH_HEADER), policy, now);
      if (!boundPolicy) return pending;
      const plain = await pending;
      return plain.ok ? verifyBound(request, plain, boundPolicy, now) : plain;
    },
  };
}

function readBoundOptions(options: VerifierOptions, policy: PlainPolicy): BoundPolicy | undefined {
  const { mode = 'plain', authorities } = options;
  if (mode === 'plain') {
    const idle = BOUND_OPTIONS.find((name) => options[name] !== undefined);
    if (idle !== undefined) throw new TypeError(`edge-auth: ${idle} works only with mode: 'bound'.`);
    return undefined;
  }
  if (mode !== 'bound') throw new TypeError("edge-auth: mode must be 'plain' or 'bound'.");
  const replayStore = options.replayStore ?? createMemoryReplayStore();
  if (typeof replayStore.claim !== 'function') {
    throw new TypeError('edge-auth: replayStore must have a claim(nonce, ttlMs) method.');
  }
  return { ...policy, replayStore, authorities: readAuthorities(authorities) };
}

function readAuthorities(authorities: unknown): string[] | undefined {
  if (authorities === undefined) return undefined;
  if (!Array.isArray(authorities) || authorities.length === 0) {
    throw new TypeError('edge-auth: authorities must be a list of one or more hosts.');
  }
  return authorities.map((authority: unknown, index) => {
    if (typeof authority !== 'string' || !AUTHORITY.test(authority.trim())) {
      throw new TypeError(`edge-auth: authorities[${index}] must be a host, with no scheme or path.`);
    }
    return normalizeAuthority(authority.trim());
  });
}
