const numbers = new Intl.NumberFormat('en');
const compactNumbers = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export const formatNumber = (value: number): string => numbers.format(value);
export const formatCompact = (value: number): string => compactNumbers.format(value);

export function count(value: number, noun: string, plural = `${noun}s`): string {
  return `${formatNumber(value)} ${value === 1 ? noun : plural}`;
}

/** `noMatch` as "no match". */
export function spaced(name: string): string {
  return name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase();
}

/** Whether every word of the query occurs in the text. */
export function matchesQuery(text: string, query: string): boolean {
  const haystack = text.toLowerCase();
  return query
    .toLowerCase()
    .split(/\s+/)
    .every((word) => haystack.includes(word));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function shortcut(key: string): string {
  return /Mac|iPhone|iPad/.test(navigator.userAgent) ? `⌘${key}` : `Ctrl+${key}`;
}

/** A value from a request, shown so that an empty one and stray spaces can be seen. */
export function quoted(value: string): string {
  return value === '' ? 'empty' : `"${value}"`;
}
