import type { SendFailure } from '@edgeward/gateway';

// The SDK tells failures apart only by these messages.
const FAILURES: readonly [RegExp, SendFailure][] = [
  [/^(?:DNS|Connection) timeout/, 'connect-timeout'],
  [/^HTTP response timeout/, 'timeout'],
  [
    /^(?:DNS error|Destination |Connection (?:refused|limit reached)|TLS (?:certificate|configuration) error)/,
    'unreachable',
  ],
  [/^Connection terminated/, 'stale-connection'],
];
const NO_DETAIL = /^NetworkError/;

export interface Attempt {
  /** A GET or HEAD, which does no harm if it arrived after all. */
  safe: boolean;
  /** It lasted as long as the backend's first-byte timeout. */
  outlasted: boolean;
}

export function classifyFailure(message: string, { safe, outlasted }: Attempt): SendFailure {
  const named = FAILURES.find(([pattern]: [RegExp, SendFailure]): boolean => pattern.test(message));
  if (named) return named[1];
  if (!NO_DETAIL.test(message)) return 'broken';
  // Viceroy never gives a cause.
  if (outlasted) return 'timeout';
  return safe ? 'unreachable' : 'broken';
}
