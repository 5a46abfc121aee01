import { PackageCacheError } from './errors.ts';
import { toHex } from './sha256.ts';

/** On a request, what the edge holds. On an answer, what the origin has on record. */
export const DIGEST_HEADER = 'pkg-art-digest';
export const HIT_HEADER = 'pkg-cache';
/** Marks a `HIT` that already carries its bytes, so that a second edge in front passes it on. */
export const SERVED_HEADER = 'pkg-cache-served';

const HEX = /^[0-9a-f]{64}$/;
const INTEGRITY = /(?:^|\s)sha256-([A-Za-z0-9+/_-]{43})=?(?=$|[\s?])/;
const REPR_DIGEST = /(?:^|,)\s*sha-256=:([A-Za-z0-9+/]{43})=?:/;

export function isDigest(text: unknown): text is string {
  return typeof text === 'string' && HEX.test(text);
}

function base64ToHex(text: string): string {
  const binary = atob(`${text.replaceAll('-', '+').replaceAll('_', '/')}=`);
  return toHex(Uint8Array.from(binary, (character) => character.charCodeAt(0)));
}

function readDigest(text: string): string | undefined {
  const hex = text
    .trim()
    .toLowerCase()
    .replace(/^sha256:/, '');
  if (isDigest(hex)) return hex;
  const base64 = INTEGRITY.exec(text)?.[1];
  return base64 === undefined ? undefined : base64ToHex(base64);
}

/** Turns hex, `sha256:HEX` or an integrity string with a `sha256-` entry into lower-case hex. */
export function parseDigest(text: string): string {
  const digest = typeof text === 'string' ? readDigest(text) : undefined;
  if (digest !== undefined) return digest;
  const other = /^\s*(sha1|sha384|sha512)-/.exec(String(text))?.[1];
  const found = other ? `this one has only ${other}` : `not ${JSON.stringify(String(text).slice(0, 100))}`;
  throw new PackageCacheError(
    'invalid-argument',
    `A digest must be SHA-256, as 64 hex digits or a "sha256-" integrity string: ${found}.`,
  );
}

/** The digest that an origin's answer claims for the package, if it names one. */
export function namedDigest(header: (name: string) => string | null | undefined): string | undefined {
  const named = header(DIGEST_HEADER);
  if (named) return readDigest(named);
  // Repr-Digest covers the encoded bytes, which are the package only when there is no encoding.
  if (header('content-encoding')) return undefined;
  const base64 = REPR_DIGEST.exec(header('repr-digest') ?? '')?.[1];
  return base64 === undefined ? undefined : base64ToHex(base64);
}

export function entityTag(digest: string): string {
  return `"${digest}"`;
}
