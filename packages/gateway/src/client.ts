import { parseAddress } from '@edgeward/graph-schema';

export type TrustTest = (address: string) => boolean;

const MAPPED_IPV4 = /^::ffff:(\d+\.\d+\.\d+\.\d+)$/i;
const BRACKETED = /^\[([^\]]+)\](?::\d+)?$/;
const IPV4_WITH_PORT = /^([\d.]+):\d+$/;

/** A socket's address as backends expect it: IPv4 unmapped, and no zone. */
export function plainAddress(address: string | undefined): string | undefined {
  if (address === undefined || !address.includes(':')) return address;
  return MAPPED_IPV4.exec(address)?.[1] ?? address.split('%', 1)[0];
}

/**
 * The nearest hop that is not a trusted proxy; everything to its left is the client's own claim.
 * An unreadable hop gives no address at all, because the proxy's own might be on an allowlist.
 */
export function clientBehindProxies(forwardedFor: string, isTrusted: TrustTest): string | undefined {
  let client: string | undefined;
  for (const entry of forwardedFor.split(',').reverse()) {
    const text = entry.trim();
    if (text === '') continue;
    client = plainAddress(BRACKETED.exec(text)?.[1] ?? IPV4_WITH_PORT.exec(text)?.[1] ?? text);
    if (client === undefined || !parseAddress(client)) return undefined;
    if (!isTrusted(client)) break;
  }
  return client;
}

/** The last value is the one that the nearest proxy wrote. */
export function schemeBehindProxies(forwardedProto: string): 'http' | 'https' | undefined {
  const scheme = forwardedProto
    .slice(forwardedProto.lastIndexOf(',') + 1)
    .trim()
    .toLowerCase();
  return scheme === 'http' || scheme === 'https' ? scheme : undefined;
}

/** IPv6 clients move about within their /64, so that is what identifies them. */
export function networkOf(address: string): string {
  if (!address.includes(':')) return address;
  const [head = [], tail = []] = address
    .split('::')
    .map((half: string): string[] => (half === '' ? [] : half.split(':')));
  const zeros = new Array<string>(Math.max(0, 8 - head.length - tail.length)).fill('0');
  return [...head, ...zeros, ...tail]
    .slice(0, 4)
    .map((group: string): string => Number.parseInt(group, 16).toString(16))
    .join(':');
}
