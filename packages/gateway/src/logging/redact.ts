export const REDACTED = 'REDACTED';

/** Parts of a name that mark a credential wherever they stand. */
const SECRET_PART =
  /token|secret|passw|passphrase|passcode|credential|signature|sess|cookie|auth(?!ors?(?:$|[^i]))|api.?key|access.?key|jwt|bearer|saml|assertion|hmac|csrf|xsrf|verifier|edgeward-challenge|websocket-protocol/i;
/** Short words that do so only alone, so that `keyword` and `design` stay readable. */
const SECRET_WORD =
  /(?:^|[^a-z])(?:key|pass|pwd|pw|pin|otp|sig|sid|code|ticket|nonce|dpop)s?(?:$|[^a-z])|key$/i;
/** A JSON web token, or a URL with a password, under any name. */
const SECRET_VALUE = /^eyJ[\w-]{8}|^[a-z]+(?::|%3a)(?:\/|%2f){2}[^/@]*(?::|%3a)[^/@]*@/i;
const PARAMETER = /([?&;#])([^=?&;#]*)=([^?&;#]*)/g;
/** The start of a parameter inside a percent-encoded URL, as in `?next=%2Fa%3Ftoken%3D...`. */
const NESTED_PARAMETER = /%(?:3f|26|23)([\w.-]{1,64})%3d/gi;
const USER_INFO = /^([a-z][a-z\d+.-]*:\/\/)[^/?#]*@/i;
const MAX_NAME_LENGTH = 128;

/** Headers that describe the client or the content, and whose values are safe to log. */
const DESCRIPTIVE = new Set([
  'accept',
  'accept-encoding',
  'accept-language',
  'cache-control',
  'content-encoding',
  'content-length',
  'content-type',
  'forwarded',
  'host',
  'origin',
  'range',
  'referer',
  'sec-ch-ua',
  'sec-ch-ua-mobile',
  'sec-ch-ua-platform',
  'sec-fetch-dest',
  'sec-fetch-mode',
  'sec-fetch-site',
  'upgrade',
  'user-agent',
  'via',
  'x-forwarded-for',
  'x-forwarded-host',
  'x-forwarded-proto',
  'x-requested-with',
]);

function namesSecret(name: string): boolean {
  if (name.length > MAX_NAME_LENGTH) return true;
  const words = name
    .replace(/%([\da-f]{2})/gi, (_: string, hex: string): string =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    )
    .replace(/([a-z])([A-Z])/g, '$1-$2');
  return SECRET_PART.test(words) || SECRET_WORD.test(words);
}

function holdsSecret(value: string): boolean {
  if (SECRET_VALUE.test(value.slice(0, 512))) return true;
  if (!value.includes('%')) return false;
  return Array.from(value.matchAll(NESTED_PARAMETER)).some((match: RegExpMatchArray): boolean =>
    namesSecret(match[1] as string),
  );
}

/** Keeps a URL or target as sent, but for user information and parameters that look like credentials. */
export function redactUrl(url: string): string {
  const bare = url[0] === '/' ? url : url.replace(USER_INFO, '$1');
  if (!bare.includes('=')) return bare;
  const pathLength = bare.search(/[?#]|$/);
  let end = 0;
  let redacted = '';
  for (const match of bare.matchAll(PARAMETER)) {
    const [whole, separator, name, value] = match as unknown as [string, string, string, string];
    if (match.index < end) continue;
    if (value === '' || !(namesSecret(name) || holdsSecret(value))) continue;
    redacted += `${bare.slice(end, match.index)}${separator}${name}=${REDACTED}`;
    // In a query, a password may hold a `;` or a `?`: only `&` is sure to end it.
    const ending = match.index < pathLength ? /[/?#]|$/g : /&|$/g;
    ending.lastIndex = match.index + whole.length - value.length;
    end = (ending.exec(bare) as RegExpExecArray).index;
  }
  return redacted + bare.slice(end);
}

/**
 * A header's value as it may be logged. `judged` says that a rule reads the header: unless it is a
 * well-known one, it may be the very key that the rule asks for.
 */
export function redactHeader(name: string, value: string, judged: boolean): string {
  if (value === '') return value;
  if (name === 'cookie') return value.split(';').map(redactCookie).join('; ');
  if (!DESCRIPTIVE.has(name) && (judged || namesSecret(name) || holdsSecret(value))) return REDACTED;
  return name === 'referer' || value[0] === '/' || value.startsWith('http') ? redactUrl(value) : value;
}

function redactCookie(pair: string): string {
  const equals = pair.indexOf('=');
  const named = equals !== -1 && /[^=\s]/.test(pair.slice(equals));
  return named ? `${pair.slice(0, equals).trim()}=${REDACTED}` : REDACTED;
}
