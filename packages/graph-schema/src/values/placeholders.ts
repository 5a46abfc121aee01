/** Literal text, or the field that a `{{field}}` names. */
export type TextPart = string | { field: string };

/** Splits a header value or a URL at its `{{field}}` placeholders. */
export function splitPlaceholders(text: string): TextPart[] {
  return text
    .split(/\{\{([^{}]*)\}\}/)
    .map((piece: string, index: number): TextPart => (index % 2 === 0 ? piece : { field: piece.trim() }))
    .filter((part: TextPart): boolean => part !== '');
}

const ORIGIN = /^(?:[a-z][a-z\d+.-]*:|\{\{ *scheme *\}\}:)?\/\/(?:\{\{ *host *\}\}|[^/\\?#{}])*/i;

/**
 * Splits a redirect's URL after its scheme and host, where only `{{scheme}}` and `{{host}}` may stand.
 * `origin` is empty for a relative URL.
 */
export function splitRedirectUrl(url: string): { origin: string; rest: string } {
  const text = url.trim();
  const origin = ORIGIN.exec(text)?.[0] ?? '';
  return { origin, rest: text.slice(origin.length) };
}

/** Splits a rewrite's replacement into literal text and group numbers: `$1`, `${1}`, and `$$` for `$`. */
export function splitReplacement(replacement: string): (string | number)[] {
  return replacement
    .split(/\$(\$|\d{1,2}|\{\d{1,2}\})/)
    .map((piece: string, index: number): string | number => {
      return index % 2 === 0 || piece === '$' ? piece : Number(piece.replace(/\D/g, ''));
    });
}
