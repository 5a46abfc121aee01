import { networkOf } from '../client.ts';
import { isPromise } from '../maybe.ts';
import type { MaybePromise } from '../platform.ts';
import type { ChallengeOptions } from '../types.ts';
import { importKey, provesWork, randomHex, sameSeal, seal } from './tokens.ts';

export const PASS_COOKIE = 'edgeward_pass';
const PUZZLE_LIFETIME_SECONDS = 300;
const MAX_REMEMBERED_PASSES = 10_000;
const MAX_REMEMBERED_LENGTH = 1024;
const PASS = /(?:^|;)\s?edgeward_pass=((\d{1,12})\.([\da-f]{32}))(?:;|$)/;
/** A puzzle (expiry, difficulty, salt, seal) and the counter that solves it. */
const SOLUTION = /^(\d{1,12})\.(\d{1,2})\.([\da-f]{24})\.([\da-f]{32})\.(\d{1,15})$/;

export interface Visitor {
  clientIp: string | undefined;
  host: string;
  get(header: string): string | undefined;
}

export interface Puzzle {
  text: string;
  salt: string;
}

/** Sets puzzles and honours passes. Nothing need be stored, so any host with the secret can do either. */
export class Challenger {
  readonly lifetimeSeconds: number;
  private readonly difficulty: number;
  private readonly secret: () => MaybePromise<string>;
  private readonly now: () => number;
  private key: { secret: string; value: Promise<CryptoKey>; verified: Set<string> } | undefined;

  constructor(options: ChallengeOptions, secret: () => MaybePromise<string>, now: () => number) {
    this.difficulty = wholeNumber('difficulty', options.difficulty ?? 16, 24);
    this.lifetimeSeconds = wholeNumber('lifetimeSeconds', options.lifetimeSeconds ?? 3600, 365 * 86_400);
    this.secret = secret;
    this.now = now;
  }

  async setPuzzle(visitor: Visitor): Promise<Puzzle> {
    const salt = randomHex(12);
    const terms = `${this.seconds() + PUZZLE_LIFETIME_SECONDS}.${this.difficulty}.${salt}`;
    return {
      text: `${terms}.${await seal(await this.currentKey(), 'puzzle', terms, identify(visitor))}`,
      salt,
    };
  }

  /** The pass that a solution earns, if it is right, in time, and from the visitor who was asked. */
  async redeem(visitor: Visitor, solution: string): Promise<string | undefined> {
    const [, expiry, bits, salt, given, counter] = SOLUTION.exec(solution) ?? [];
    if (given === undefined || Number(expiry) <= this.seconds()) return undefined;
    const key = await this.currentKey();
    const identity = identify(visitor);
    if (!sameSeal(await seal(key, 'puzzle', `${expiry}.${bits}.${salt}`, identity), given)) return undefined;
    if (!(await provesWork(`${given}${counter}`, Number(bits)))) return undefined;
    const until = `${this.seconds() + this.lifetimeSeconds}`;
    return `${until}.${await seal(key, 'pass', until, identity)}`;
  }

  /** With no secret to be had, nobody has passed: the fault shows when a puzzle is needed. */
  hasPassed(visitor: Visitor): MaybePromise<boolean> {
    const [, pass, until, given] = PASS.exec(visitor.get('cookie') ?? '') ?? [];
    if (until === undefined || given === undefined || Number(until) <= this.seconds()) return false;
    const identity = identify(visitor);
    const check = (secret: string): MaybePromise<boolean> => {
      // WebCrypto would cost more than the rest of the request, on every request of a visit.
      const { value, verified } = this.keyFor(secret);
      const entry = `${pass} ${identity}`;
      if (verified.has(entry)) return true;
      return value.then(async (key: CryptoKey): Promise<boolean> => {
        if (!sameSeal(await seal(key, 'pass', until, identity), given)) return false;
        if (verified.size >= MAX_REMEMBERED_PASSES) verified.clear();
        if (entry.length <= MAX_REMEMBERED_LENGTH) verified.add(entry);
        return true;
      });
    };
    try {
      const secret = this.secret();
      return isPromise(secret) ? secret.then(check, (): boolean => false) : check(secret);
    } catch {
      return false;
    }
  }

  private async currentKey(): Promise<CryptoKey> {
    return this.keyFor(await this.secret()).value;
  }

  private keyFor(secret: string): NonNullable<Challenger['key']> {
    if (this.key?.secret !== secret) this.key = { secret, value: importKey(secret), verified: new Set() };
    return this.key;
  }

  private seconds(): number {
    return Math.floor(this.now() / 1000);
  }
}

/** Cookies ignore the port, so the pass must too. */
function identify(visitor: Visitor): string {
  const site = visitor.host.toLowerCase().replace(/:\d*$/, '');
  return `${networkOf(visitor.clientIp ?? '')} ${site} ${visitor.get('user-agent') ?? ''}`;
}

function wholeNumber(name: string, value: number, max: number): number {
  if (Number.isInteger(value) && value >= 1 && value <= max) return value;
  throw new RangeError(`challenge.${name} must be a whole number from 1 to ${max}, not ${value}.`);
}
