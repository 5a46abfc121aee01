import type { Hmac } from './crypto/types.ts';
import type { ReplayStore } from './replay-store.ts';
import {
  CLIENT_IP_HEADER,
  readHeader,
  SIGNATURE_HEADER,
  SIGNATURE_INPUT_HEADER,
  type SignedRequest,
} from './request.ts';
import { escapeTarget, normalizeAuthority, PROTECTED_HEADERS, signatureBase } from './signature-base.ts';
import { type Candidate, readCandidates } from './signature-fields.ts';
import {
  hmacOf,
  type PlainPolicy,
  type Refused,
  refuseSkew,
  type Verification,
  type Verified,
} from './verify-plain.ts';

export interface BoundPolicy extends PlainPolicy {
  replayStore: ReplayStore;
  /** Normalised. Without them, the request's own authority is the one that must be signed. */
  authorities: readonly string[] | undefined;
}

const STORE_DEADLINE_MS = 1000;

/** Checks the signature of a request whose plain header has passed, under the same secret. */
export async function verifyBound(
  request: SignedRequest,
  plain: Verified,
  policy: BoundPolicy,
  now: number,
): Promise<Verification> {
  const inputField = readHeader(request.headers, SIGNATURE_INPUT_HEADER);
  const signatureField = readHeader(request.headers, SIGNATURE_HEADER);
  if (!inputField && !signatureField) return { ok: false, reason: 'missing' };
  const candidates = readCandidates(inputField ?? '', signatureField ?? '');
  if (candidates.length === 0) return { ok: false, reason: 'malformed' };

  const key = policy.keys[plain.secretIndex];
  const genuine = key && (await findGenuine(request, candidates, hmacOf(key, 'sha256'), policy));
  if (genuine === undefined) return { ok: false, reason: 'badSignature' };

  const seconds = Math.floor(now / 1000);
  const skewSeconds = seconds - genuine.created;
  if (genuine.expires !== undefined && seconds > genuine.expires) {
    return { ok: false, reason: 'expired', skewSeconds };
  }
  // The nonce is claimed last, so that only the edge can take up room in the store.
  const refused = refuseSkew(skewSeconds, policy) ?? (await claim(genuine.nonce, policy));
  if (refused) return { ...refused, skewSeconds };

  const verified = { ...plain, timestamp: genuine.created, skewSeconds };
  const clientIp = readHeader(request.headers, CLIENT_IP_HEADER);
  return clientIp ? { ...verified, clientIp } : verified;
}

async function findGenuine(
  request: SignedRequest,
  candidates: Candidate[],
  hmac: Hmac,
  policy: BoundPolicy,
): Promise<Candidate | undefined> {
  const present = PROTECTED_HEADERS.filter((name) => readHeader(request.headers, name) !== undefined);
  for (const candidate of candidates) {
    if (!present.every((name) => candidate.components.includes(name))) continue;
    const target = candidate.escaped ? escapeTarget(request.target) : request.target;
    for (const authority of authoritiesToTry(request, policy)) {
      const seen = { method: request.method, authority, target, headers: request.headers };
      const base = signatureBase(seen, candidate.components, candidate.parameters);
      if (base !== undefined && (await hmac.verify(base, candidate.signature, 'base64'))) return candidate;
    }
  }
  return undefined;
}

/** A `Host` that is on the list must be the signed one. Any other is taken for a proxy's rewriting. */
function authoritiesToTry({ authority }: SignedRequest, { authorities }: BoundPolicy): readonly string[] {
  return authorities === undefined || authorities.includes(normalizeAuthority(authority))
    ? [authority]
    : authorities;
}

async function claim(nonce: string, policy: BoundPolicy): Promise<Refused | undefined> {
  // The whole window, since the clocks of origins that share a store may lie at opposite ends of it,
  // and then time for a slow claim made in its last moment.
  const ttlMs = Math.ceil((2 * policy.toleranceSeconds + 1) * 1000) + 2 * STORE_DEADLINE_MS;
  try {
    const answer = policy.replayStore.claim(nonce, ttlMs);
    const fresh = typeof answer === 'boolean' ? answer : await withDeadline(answer);
    if (typeof fresh !== 'boolean') throw new TypeError('edge-auth: claim must answer true or false.');
    return fresh ? undefined : { ok: false, reason: 'replayed' };
  } catch (cause) {
    return { ok: false, reason: 'replayStoreFailed', cause };
  }
}

function withDeadline(answer: Promise<boolean>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(new Error(`edge-auth: the replay store did not answer within ${STORE_DEADLINE_MS} ms.`));
    }, STORE_DEADLINE_MS);
    Promise.resolve(answer)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
