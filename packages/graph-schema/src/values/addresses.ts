import ipaddr from 'ipaddr.js';

/** An IPv4 address mapped into IPv6 is of family 4. */
export type Address = { family: 4; value: number } | { family: 6; value: bigint };

/** Both ends are included. */
export type AddressRange =
  { family: 4; first: number; last: number } | { family: 6; first: bigint; last: bigint };

const LONGEST_ADDRESS = 100;
const MAPPED_PREFIX = 0xffffn;
const DOT = 46;
const ZERO = 48;

/** Only four-part decimal IPv4 is valid: `10.1` and `192.0.2.010` are not. A zone is ignored. */
export function parseAddress(text: string): Address | undefined {
  const v4 = parseIpv4(text);
  if (v4 >= 0) return { family: 4, value: v4 };
  const value = parseIpv6(text);
  if (value === undefined) return undefined;
  return value >> 32n === MAPPED_PREFIX
    ? { family: 4, value: Number(value & 0xffffffffn) }
    : { family: 6, value };
}

/** A range in CIDR form, or a bare address as a range of one. */
export function parseRange(text: string): AddressRange | undefined {
  const slash = text.indexOf('/');
  const address = slash < 0 ? text : text.slice(0, slash);
  const prefix = slash < 0 ? undefined : text.slice(slash + 1);
  if (prefix !== undefined && !/^(?:0|[1-9]\d{0,2})$/.test(prefix)) return undefined;
  const v4 = parseIpv4(address);
  if (v4 >= 0) return ipv4Range(v4, Number(prefix ?? 32));
  const value = parseIpv6(address);
  const bits = Number(prefix ?? 128);
  if (value === undefined || bits > 128) return undefined;
  if (value >> 32n === MAPPED_PREFIX && bits >= 96) return ipv4Range(Number(value & 0xffffffffn), bits - 96);
  const hostMask = (1n << BigInt(128 - bits)) - 1n;
  return { family: 6, first: value & ~hostMask, last: value | hostMask };
}

/** The one canonical spelling of an address. */
export function formatAddress({ family, value }: Address): string {
  if (family === 4) return `${value >>> 24}.${(value >>> 16) & 255}.${(value >>> 8) & 255}.${value & 255}`;
  const parts: number[] = [];
  for (let shift = 112n; shift >= 0n; shift -= 16n) parts.push(Number((value >> shift) & 0xffffn));
  return new ipaddr.IPv6(parts).toRFC5952String();
}

function ipv4Range(value: number, bits: number): AddressRange | undefined {
  if (bits > 32) return undefined;
  const size = 2 ** (32 - bits);
  const first = value - (value % size);
  return { family: 4, first, last: first + size - 1 };
}

/** Gives -1 for anything else. ipaddr.js would accept octal and short forms, and this runs per request. */
function parseIpv4(text: string): number {
  let value = 0;
  let part = -1;
  let dots = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === DOT) {
      if (part < 0 || ++dots > 3) return -1;
      value = value * 256 + part;
      part = -1;
      continue;
    }
    const digit = code - ZERO;
    if (digit < 0 || digit > 9 || part === 0) return -1;
    part = part < 0 ? digit : part * 10 + digit;
    if (part > 255) return -1;
  }
  return dots === 3 && part >= 0 ? value * 256 + part : -1;
}

function parseIpv6(text: string): bigint | undefined {
  if (text.length > LONGEST_ADDRESS || !text.includes(':')) return undefined;
  let groups = text.replace(/%[\w.-]+$/, '');
  if (groups.includes('.')) {
    const tailStart = groups.lastIndexOf(':') + 1;
    const tail = parseIpv4(groups.slice(tailStart));
    if (tail < 0) return undefined;
    groups = `${groups.slice(0, tailStart)}${(tail >>> 16).toString(16)}:${(tail & 0xffff).toString(16)}`;
  }
  // ipaddr.js lets through over-long groups, stray colons, and `::` among eight groups.
  const count = groups.match(/[\da-f]+/gi)?.length ?? 0;
  if (/[^\da-f:]|[\da-f]{5}|:::|^:[^:]|[^:]:$/i.test(groups) || count > (groups.includes('::') ? 7 : 8)) {
    return undefined;
  }
  try {
    return ipaddr.IPv6.parse(groups).parts.reduce(
      (value: bigint, part: number): bigint => (value << 16n) | BigInt(part),
      0n,
    );
  } catch {
    return undefined;
  }
}
