import type { AsyncRateCounters, RateLimitCheck, RateLimitResult } from '@edgeward/interpreter';
import { REPEAT_WARNING_MS } from './context.ts';
import { type Exchange, Refusal } from './exchange.ts';
import { isPromise } from './maybe.ts';
import type { MaybePromise } from './platform.ts';
import { messageOf } from './warnings.ts';

/** A backstop. A store should have a shorter deadline of its own, suited to where it runs. */
const DEADLINE_MS = 2000;

/** The platform's counters under the outage policy. An outage never reads as a limit exceeded. */
export function countersFor<Body>(exchange: Exchange<Body>): AsyncRateCounters {
  const { platform, memoryCounters } = exchange.context;
  const store = platform.counters;
  if (!store) return memoryCounters;
  const onOutage = (error: unknown): RateLimitResult => applyOutagePolicy(exchange, error);
  return {
    hit(check: RateLimitCheck): MaybePromise<RateLimitResult> {
      try {
        const result = store.hit(check);
        return isPromise(result) ? withDeadline(result).catch(onOutage) : result;
      } catch (error) {
        return onOutage(error);
      }
    },
  };
}

function withDeadline(result: Promise<RateLimitResult>): Promise<RateLimitResult> {
  return new Promise((resolve: (result: RateLimitResult) => void, reject: (error: Error) => void): void => {
    const timer = setTimeout((): void => reject(new Error(`no answer in ${DEADLINE_MS} ms`)), DEADLINE_MS);
    result.then(resolve, reject).then((): void => clearTimeout(timer));
  });
}

function applyOutagePolicy<Body>(exchange: Exchange<Body>, error: unknown): RateLimitResult {
  const { options, warn } = exchange.context;
  const refuse = options.onCounterOutage === 'refuse';
  const effect = refuse ? 'requests that reach a rate limit get 503' : 'rate limits are not enforced';
  warn(
    {
      code: 'counters-unavailable',
      message: `The rate counter store failed (${messageOf(error)}). Until it recovers, ${effect}.`,
    },
    REPEAT_WARNING_MS,
  );
  if (refuse) throw new Refusal(503, 'counters', 'Service unavailable');
  exchange.fail('counters');
  return { exceeded: false };
}
