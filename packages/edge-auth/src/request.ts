export const AUTH_HEADER = 'edge-auth';
export const CLIENT_IP_HEADER = 'edge-client-ip';
export const SIGNATURE_HEADER = 'signature';
export const SIGNATURE_INPUT_HEADER = 'signature-input';

/** In lower case. An edge drops a client's own copies of these, whether or not it signs the request. */
export const EDGE_AUTH_HEADERS: readonly string[] = [
  AUTH_HEADER,
  CLIENT_IP_HEADER,
  SIGNATURE_HEADER,
  SIGNATURE_INPUT_HEADER,
];

/** `Headers`, or anything like it. It is asked for lower-case names and joins repeated lines with `, `. */
export interface HeaderLookup {
  get(name: string): string | null | undefined;
}

/** A request as it travels between the edge and the origin. */
export interface SignedRequest {
  method: string;
  /** The `Host` header, with or without a port. */
  authority: string;
  /** The path and query, not decoded. */
  target: string;
  headers: HeaderLookup | Record<string, string | readonly string[] | undefined>;
}

/** The value of a header with this lower-case name, as RFC 9421 section 2.1 puts it together. */
export function readHeader(headers: SignedRequest['headers'], name: string): string | undefined {
  if (typeof headers.get === 'function') return (headers as HeaderLookup).get(name)?.trim();
  let joined: string | undefined;
  for (const key of Object.keys(headers)) {
    if (key.length !== name.length || key.toLowerCase() !== name) continue;
    const value = (headers as Record<string, string | readonly string[] | undefined>)[key] ?? [];
    for (const line of typeof value === 'string' ? [value] : value) {
      joined = joined === undefined ? line.trim() : `${joined}, ${line.trim()}`;
    }
  }
  return joined;
}
