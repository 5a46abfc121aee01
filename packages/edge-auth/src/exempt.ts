const PATTERN = /^(?:\/[^*?#\s]*|(?:\/[^*?#\s]+)?\/\*)$/;

// With no escape, backslash, semicolon or dot segment, no router can read a path as lying elsewhere.
const PLAIN_SEGMENT = /^[\w~-][\w.~-]*$/;

/** Each pattern is a whole path as sent, or ends in `/*` for the plainly spelt paths below it. */
export function compileExemptions(patterns: readonly string[]): (path: string) => boolean {
  if (!Array.isArray(patterns)) throw new TypeError('edge-auth: exempt must be a list of paths.');
  const paths = new Set<string>();
  const prefixes: string[] = [];
  for (const [index, pattern] of patterns.entries()) {
    if (typeof pattern !== 'string' || !PATTERN.test(pattern)) {
      throw new TypeError(`edge-auth: exempt[${index}] must be a path such as /healthz or /status/*.`);
    }
    if (pattern.endsWith('*')) prefixes.push(pattern.slice(0, -1));
    else paths.add(pattern);
  }
  return (path: string): boolean => paths.has(path) || prefixes.some((prefix) => isBelow(path, prefix));
}

function isBelow(path: string, prefix: string): boolean {
  if (!path.startsWith(prefix)) return false;
  const segments = path.slice(prefix.length).split('/');
  return segments.every((segment) => PLAIN_SEGMENT.test(segment));
}
