import { parseAddress } from '@edgeward/graph-schema';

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
  return /ffff:/i.test(bare) && parseAddress(bare) ? unmapped(bare) : bare;
}

/** Any other spelling of a mapped address, such as `::ffff:c000:201`. */
function unmapped(address: string): string {
  const groups = groupsOf(address);
  if (groups.slice(0, 6).join() !== '0,0,0,0,0,65535') return address;
  return groups
    .slice(6)
    .map((group: number): string => `${group >> 8}.${group & 255}`)
    .join('.');
}

/** The eight numbers of an IPv6 address. */
function groupsOf(address: string): number[] {
  const [head = [], tail = []] = address
    .split('::')
    .map((half: string): number[] => (half === '' ? [] : half.split(':').flatMap(numbersIn)));
  return [...head, ...new Array<number>(Math.max(0, 8 - head.length - tail.length)).fill(0), ...tail];
}

function numbersIn(part: string): number[] {
  if (!part.includes('.')) return [Number.parseInt(part, 16)];
  const [a = 0, b = 0, c = 0, d = 0] = part.split('.').map(Number);
  return [a * 256 + b, c * 256 + d];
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
  return address.includes(':') ? groupsOf(address).slice(0, 4).join(':') : address;
}
