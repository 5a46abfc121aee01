import { hmacWith } from '#crypto';
import type { Hash, Hmac } from './crypto/types.ts';
import { type Key, readSecrets, type Secret } from './secret.ts';

export type RefusalReason =
  'missing' | 'malformed' | 'expired' | 'future' | 'badSignature' | 'replayed' | 'replayStoreFailed';

export interface Verified {
  ok: true;
  pop: string;
  /** When the edge signed, in Unix seconds. */
  timestamp: number;
  /** This clock minus `timestamp`. */
  skewSeconds: number;
  /** Which of `secrets` matched: an old one can go once it no longer appears here. */
  secretIndex: number;
  /** The client's address as the edge saw it. Set only in bound mode. */
  clientIp?: string;
}

export interface Refused {
  ok: false;
  reason: RefusalReason;
  /** This clock minus the edge's. Set only once a signature has proved the timestamp. */
  skewSeconds?: number;
  /** What the store threw, for `replayStoreFailed`. */
  cause?: unknown;
}

export type Verification = Verified | Refused;

export interface PlainOptions {
  /** Any of them is accepted, which lets a secret be replaced with no outage. */
  secrets: Secret | readonly Secret[];
  /** How far a timestamp may lie either side of this clock. Defaults to 2. */
  toleranceSeconds?: number;
  /** Also accepts the signature in padded base64. Off by default. */
  allowBase64?: boolean;
  /** Also accepts HMAC-SHA1. Off by default. */
  allowSha1?: boolean;
}

export interface PlainPolicy {
  keys: { key: Key; sha256?: Hmac; sha1?: Hmac }[];
  toleranceSeconds: number;
  allowBase64: boolean;
  allowSha1: boolean;
}

// Base64's last character has spare bits. They must be zero, so that each signature has one spelling.
const HEADER =
  /^((\d{1,12}),([ -+\--~]{1,128})),(?:0x([\da-f]{40}(?:[\da-f]{24})?)|([A-Za-z\d+/]{26}(?:[A-Za-z\d+/]{16})?[AEIMQUYcgkosw048]=))$/;
const SHA256_MIN_CHARACTERS = 44;

/** `prepared` holds keys from an earlier reading, which are kept if the secrets are the same. */
export function readPlainOptions(options: PlainOptions, prepared: PlainPolicy['keys'] = []): PlainPolicy {
  const keys = readSecrets(options?.secrets).map((key, index) =>
    typeof key === 'string' && prepared[index]?.key === key ? prepared[index] : { key },
  );
  const { toleranceSeconds = 2, allowBase64, allowSha1 } = options;
  if (!(typeof toleranceSeconds === 'number' && toleranceSeconds >= 0 && toleranceSeconds <= 86_400)) {
    throw new RangeError('edge-auth: toleranceSeconds must be a number from 0 to 86400.');
  }
  return { keys, toleranceSeconds, allowBase64: allowBase64 === true, allowSha1: allowSha1 === true };
}

export function hmacOf(entry: PlainPolicy['keys'][number], hash: Hash): Hmac {
  entry[hash] ??= hmacWith(entry.key, hash);
  return entry[hash];
}

/** Written so that a skew of `NaN`, from a broken clock, is refused. */
export function refuseSkew(skewSeconds: number, policy: PlainPolicy): Refused | undefined {
  if (Math.abs(skewSeconds) <= policy.toleranceSeconds) return undefined;
  return { ok: false, reason: skewSeconds < 0 ? 'future' : 'expired', skewSeconds };
}

/** Returns a promise only where the cryptography does. */
export function verifyPlain(
  value: unknown,
  policy: PlainPolicy,
  now: number,
  secretIndex: number = 0,
): Verification | Promise<Verification> {
  if (value === undefined || value === null || value === '') return { ok: false, reason: 'missing' };
  const match = typeof value === 'string' ? HEADER.exec(value) : null;
  if (match === null) return { ok: false, reason: 'malformed' };
  const [, message = '', seconds, pop = '', hex, base64 = ''] = match;
  const signature = hex ?? base64;
  const hash = signature.length < SHA256_MIN_CHARACTERS ? 'sha1' : 'sha256';
  if ((hash === 'sha1' && !policy.allowSha1) || (hex === undefined && !policy.allowBase64)) {
    return { ok: false, reason: 'malformed' };
  }
  const entry = policy.keys[secretIndex];
  if (entry === undefined) return { ok: false, reason: 'badSignature' };

  // The signature is judged before the time, so a reported skew is never a stranger's invention.
  const conclude = (genuine: boolean): Verification | Promise<Verification> => {
    if (!genuine) return verifyPlain(value, policy, now, secretIndex + 1);
    const timestamp = Number(seconds);
    const skewSeconds = Math.floor(now / 1000) - timestamp;
    return refuseSkew(skewSeconds, policy) ?? { ok: true, pop, timestamp, skewSeconds, secretIndex };
  };
  const genuine = hmacOf(entry, hash).verify(message, signature, hex ? 'hex' : 'base64');
  return typeof genuine === 'boolean' ? conclude(genuine) : genuine.then(conclude);
}

// Callers pass the same secrets every time, and on WebCrypto importing a key costs as much as using it.
let latestKeys: PlainPolicy['keys'] = [];

/** Checks an `Edge-Auth` value. Any value gets a result; only unusable options reject. */
export async function verifyEdgeAuth(
  value: unknown,
  options: PlainOptions & { now?: number },
): Promise<Verification> {
  const policy = readPlainOptions(options, latestKeys);
  latestKeys = policy.keys;
  // Options shared with a middleware must not seem to ask for more than is checked here.
  if ('mode' in options && options.mode === 'bound') {
    throw new TypeError('edge-auth: bound mode needs the whole request. Use createEdgeVerifier.');
  }
  return verifyPlain(value, policy, options.now ?? Date.now());
}
