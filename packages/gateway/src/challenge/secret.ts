import type { Warn } from '../context.ts';
import { Refusal } from '../exchange.ts';
import { isPromise } from '../maybe.ts';
import { CHALLENGE_SECRET, DEFAULT_AUTH_SECRET, type MaybePromise } from '../platform.ts';
import type { ChallengeOptions } from '../types.ts';
import { randomHex } from './tokens.ts';

/** Every visitor sees a signature and can guess at its key offline, so a short one is not lent. */
const MIN_BORROWED_LENGTH = 32;
const REMEDY = `Set EDGEWARD_CHALLENGE_SECRET on Node, or the secret ${CHALLENGE_SECRET} on Fastly.`;

type Lookup = (name: string) => MaybePromise<string | undefined>;

/** The challenge's own secret, else the Edge-Auth one, else whatever `withoutSecret` says. */
export function challengeSecret(
  lookup: Lookup,
  { withoutSecret, fallbackSecret }: ChallengeOptions,
  warn: Warn,
): () => MaybePromise<string> {
  if (withoutSecret !== undefined && withoutSecret !== 'random' && withoutSecret !== 'refuse') {
    throw new RangeError(`challenge.withoutSecret must be "random" or "refuse", not "${withoutSecret}".`);
  }
  let madeUp: string | undefined;

  function lastResort(): string {
    const code = 'no-challenge-secret';
    if (withoutSecret === 'refuse') {
      warn({ code, message: `There is no secret to sign passes, so challenged requests get 503. ${REMEDY}` });
      throw new Refusal(503, code, 'Service unavailable');
    }
    if (madeUp === undefined) {
      madeUp = fallbackSecret?.trim() || randomHex(32);
      warn({ code, message: `Challenge passes hold only on this server, until it stops. ${REMEDY}` });
    }
    return madeUp;
  }

  function borrow(found: string | undefined): string {
    const secret = found?.trim() ?? '';
    return secret.length >= MIN_BORROWED_LENGTH ? secret : lastResort();
  }

  function ownOrBorrowed(own: string | undefined): MaybePromise<string> {
    if (own?.trim()) return own.trim();
    const auth = lookup(DEFAULT_AUTH_SECRET);
    return isPromise(auth) ? auth.then(borrow) : borrow(auth);
  }

  return (): MaybePromise<string> => {
    const own = lookup(CHALLENGE_SECRET);
    return isPromise(own) ? own.then(ownOrBorrowed) : ownOrBorrowed(own);
  };
}
