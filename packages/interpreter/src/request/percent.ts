const HEX = '[\\da-f]';
const TAIL = `%[89ab]${HEX}`;
/** Runs of escapes that spell valid UTF-8, so that decoding one never throws. */
const DECODABLE = /* @__PURE__ */ new RegExp(
  `(?:%(?:[0-7]${HEX}|(?:c[2-9a-f]|d${HEX})${TAIL}|(?:e0%[ab]${HEX}|ed%[89]${HEX}|e[1-9a-cef]${TAIL})${TAIL}` +
    `|(?:f0%[9ab]${HEX}|f[1-3]${TAIL}|f4%8${HEX})${TAIL}${TAIL})){1,256}`,
  'gi',
);
const UTF8_START = /[\xc2-\xf4]/;
const UTF8_BYTES = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
const LONE_SURROGATE = /[\ud800-\udfff]/gu;

/** Decodes once. An escape that is not valid stays as it is, and does not spoil the rest. */
export function percentDecode(text: string): string {
  return text.includes('%') ? text.replace(DECODABLE, decodeURIComponent) : text;
}

/** Hosts give a header as one character for each byte. Bytes that spell UTF-8 become the text that they spell. */
export function decodeBytes(text: string): string {
  if (!UTF8_START.test(text)) return text;
  return text.replace(UTF8_BYTES, (bytes: string): string => {
    const decoded = percentDecode(
      bytes.replace(/./g, (byte: string): string => `%${byte.charCodeAt(0).toString(16)}`),
    );
    return decoded.startsWith('%') ? bytes : decoded;
  });
}

/** As in a query or a form, where `+` is a space. */
export function formDecode(text: string): string {
  return percentDecode(text.replaceAll('+', ' '));
}

/** `encodeURIComponent`, but it never throws. */
export function encodeComponent(text: string): string {
  return encodeURIComponent(text.replace(LONE_SURROGATE, '\ufffd'));
}

/** Encodes decoded text for a path, keeping its slashes. */
export function encodePath(text: string): string {
  return text.replace(/[^\w!$&'()*+,./:=@~-]+/g, encodeComponent);
}

/** Encodes only what cannot stand in a request line, leaving existing escapes alone. */
export function encodeUnprintable(text: string): string {
  return text.replace(/[^!-~]+/g, encodeComponent);
}

/** `%2f` and `%2F` are the same byte. */
export function upperCaseEscapes(text: string): string {
  return text.replace(/%[\da-f]{2}/gi, (sequence: string): string => sequence.toUpperCase());
}
