import { CLIENT_IP_HEADER, readHeader, type SignedRequest } from './request.ts';

export const ALGORITHM = 'hmac-sha256';
export const LABEL = 'edge';

/**
 * Label and tag of a second signature, over `escapeTarget(target)`. It is sent only when a URL parser
 * would respell the target, because an origin built on `Request` never sees the original.
 */
export const ESCAPED_LABEL = 'edge-escaped';

export const REQUIRED_COMPONENTS: readonly string[] = ['@method', '@authority', '@path', '@query'];

/** Signed whenever present. The verifier refuses one that is present and unsigned, so none can be added. */
export const PROTECTED_HEADERS: readonly string[] = [
  CLIENT_IP_HEADER,
  'pkg-art-digest',
  'content-digest',
  'repr-digest',
];

/** Drops both default ports, since an origin behind a TLS terminator cannot know the edge's scheme. */
export function normalizeAuthority(authority: string): string {
  return authority.toLowerCase().replace(/:(?:80|443)?$/, '');
}

/** A spelling that is the same before and after any URL parser has handled the target. */
export function escapeTarget(target: string): string {
  return target
    .replace(/^[^?]*/, (path) => path.replaceAll('\\', '/'))
    .replace(/[^!#-&(-;=?-\]_a-z~]+/g, (run) =>
      Array.from(
        new TextEncoder().encode(run),
        (byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`,
      ).join(''),
    );
}

function componentValue(request: SignedRequest, name: string): string | undefined {
  if (name === '@method') return request.method;
  if (name === '@authority') return normalizeAuthority(request.authority);
  if (name === '@path' || name === '@query') {
    const mark = request.target.indexOf('?');
    if (name === '@query') return mark < 0 ? '?' : request.target.slice(mark);
    return (mark < 0 ? request.target : request.target.slice(0, mark)) || '/';
  }
  return readHeader(request.headers, name);
}

/** The text that RFC 9421 section 2.5 signs, or `undefined` if a component is absent or spans lines. */
export function signatureBase(
  request: SignedRequest,
  components: readonly string[],
  parameters: string,
): string | undefined {
  let base = '';
  for (const name of components) {
    const value = componentValue(request, name);
    if (value === undefined || value.includes('\n')) return undefined;
    base += `"${name}": ${value}\n`;
  }
  return `${base}"@signature-params": ${parameters}`;
}
