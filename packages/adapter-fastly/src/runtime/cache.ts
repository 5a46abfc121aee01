import type { BackendRequest } from '@edgeward/gateway';
import { type CacheRule, resourceKey, termsFor, treatmentKey } from '@edgeward/gateway/cache-policy';
import { hasHeader, listOf } from './messages.ts';
import type { CandidateResponse, OutgoingInit } from './sdk.ts';

/** For this long, requests go straight to the backend instead of queueing for a copy that will not come. */
const UNCACHEABLE_SECONDS = 10;

/**
 * A plain override would set the lifetime of whatever comes back, cookies and private pages included.
 * So the gateway's policy is asked once the response is known.
 */
export function cacheOptions(
  outgoing: BackendRequest<unknown>,
  rule: CacheRule,
): Pick<OutgoingInit, 'cacheKey' | 'cacheOverride'> {
  // A copy made for anyone must not answer a request that the origin would have authorised.
  const authorised = hasHeader(outgoing.headers, 'authorization');
  return {
    cacheKey: `${resourceKey(outgoing)}\n${treatmentKey(outgoing, rule)}\n${authorised}`,
    cacheOverride: {
      afterSend(response: CandidateResponse): { cache: 'uncacheable' } | undefined {
        // A 304 renews the stored copy, whose headers the runtime has merged in.
        const status = response.status === 304 ? 200 : response.status;
        const received = { status, headers: listOf(response.headers), body: undefined };
        const terms = termsFor(outgoing.headers, received, rule, Date.now());
        if (!terms) {
          response.ttl = UNCACHEABLE_SECONDS;
          return { cache: 'uncacheable' };
        }
        response.ttl = terms.lifetime;
        response.swr = terms.staleWhileRevalidate;
        response.surrogateKeys = terms.surrogateKeys;
        return undefined;
      },
    },
  };
}
