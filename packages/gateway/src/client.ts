import { formatAddress, parseAddress } from '@edgeward/graph-schema';

export type TrustTest = (address: string) => boolean;

const MAPPED_IPV4 = /^::ffff:(\d+\.\d+\.\d+\.\d+)$/i;
const BRACKETED = /^\[([^\]]+)\](?::\d+)?$/;
const IPV4_WITH_PORT = /^([\d.]+):\d+$/;

/** A socket's address as backends expect it: IPv4 unmapped, and no zone. */
export function plainAddress(address: string | undefined): string | undefined {
  if (address === undefined || !address.includes(':')) return address;
  const usual = MAPPED_IPV4.exec(address)?.[1];
  if (usual !== undefined) return usual;
  const bare = address.split('%', 1)[0] as string;
  // Any other spelling of a mapped address, such as `::ffff:c000:201`.
  const parsed = /ffff:/i.test(bare) ? parseAddress(bare) : undefined;
  return parsed?.family === 4 ? formatAddress(parsed) : bare;
}

function withoutPort(hop: string): string {
  if (!hop.includes(':') && hop[0] !== '[') return hop;
  return BRACKETED.exec(hop)?.[1] ?? IPV4_WITH_PORT.exec(hop)?.[1] ?? hop;
}

/**
 * The nearest hop that is not a trusted proxy; everything to its left is the client's own claim.
 * An unreadable hop gives no address at all, because the proxy's own might be on an allowlist.
 */
export function clientBehindProxies(forwardedFor: string, isTrusted: TrustTest): string | undefined {
  let client: string | undefined;
  for (let end = forwardedFor.length; end > 0; ) {
    const comma = forwardedFor.lastIndexOf(',', end - 1);
    const text = forwardedFor.slice(comma + 1, end).trim();
    end = comma;
    if (text === '') continue;
    client = plainAddress(withoutPort(text));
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
  const parsed = parseAddress(address);
  return parsed?.family === 6 ? `${parsed.value >> 64n}/64` : address;
}
