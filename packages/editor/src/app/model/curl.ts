import type { TestRequest } from '@edgeward/graph-schema';
import { split } from 'shlex';

export interface ParsedCurl {
  request: TestRequest;
  /** Options that were not understood, and so may have changed the request. */
  ignored: string[];
}

const LONG_NAMES: Record<string, string> = {
  A: 'user-agent',
  b: 'cookie',
  d: 'data',
  e: 'referer',
  F: 'form',
  G: 'get',
  H: 'header',
  I: 'head',
  m: 'max-time',
  o: 'output',
  u: 'user',
  w: 'write-out',
  X: 'request',
  x: 'proxy',
};
const DATA = ['data', 'data-raw', 'data-binary', 'data-ascii', 'data-urlencode', 'json'];
const AS_HEADERS = ['user-agent', 'cookie', 'referer'];
const HARMLESS_VALUES = 'max-time connect-timeout output write-out proxy resolve cacert retry'.split(' ');
const TAKES_VALUE = new Set([
  ...DATA,
  ...AS_HEADERS,
  ...HARMLESS_VALUES,
  'header',
  'request',
  'url',
  'user',
  'form',
]);
const HARMLESS =
  /^(?:[sSvikLfgN46#]|silent|show-error|verbose|include|insecure|location|fail|globoff|compressed|path-as-is|http[\d.]+)$/;

export function looksLikeCurl(text: string): boolean {
  return /^\s*(?:\$\s+)?curl(?:\.exe)?\s/.test(text);
}

/** Reads a curl command as a POSIX shell would. It throws if the command names no URL. */
export function parseCurl(command: string): ParsedCurl {
  const headers = new Map<string, string[]>();
  const addHeader = (name: string, value: string): void => {
    const key = name.trim().toLowerCase();
    headers.set(key, [...(headers.get(key) ?? []), value.trim()]);
  };
  const data: string[] = [];
  const ignored: string[] = [];
  let method: string | undefined;
  let url: string | undefined;
  let dataInQuery = false;
  let contentType = 'application/x-www-form-urlencoded';

  for (const [name, value] of readOptions(wordsOf(command))) {
    if (name === 'url') url = url === undefined || value.includes('://') ? value : url;
    else if (name === 'request') method = value.toUpperCase();
    else if (name === 'head') method = 'HEAD';
    else if (name === 'get') dataInQuery = true;
    else if (name === 'user') addHeader('authorization', `Basic ${base64(value)}`);
    else if (name === 'header' && value.includes(':')) {
      addHeader(value.slice(0, value.indexOf(':')), value.slice(value.indexOf(':') + 1));
    } else if (AS_HEADERS.includes(name)) addHeader(name, value);
    else if (DATA.includes(name) && (name === 'data-raw' || !value.startsWith('@'))) {
      data.push(name === 'data-urlencode' ? encodeField(value) : value);
      if (name === 'json') contentType = 'application/json';
    } else if (!HARMLESS.test(name) && !HARMLESS_VALUES.includes(name)) {
      ignored.push(`${name.length === 1 ? '-' : '--'}${name}`);
    }
  }
  if (url === undefined) throw new Error('The curl command has no URL.');
  if (!url.includes('://')) url = `http://${url}`;

  const hasBody = data.length > 0 && !dataInQuery;
  if (data.length > 0 && dataInQuery) url += (url.includes('?') ? '&' : '?') + data.join('&');
  if (hasBody && !headers.has('content-type')) addHeader('content-type', contentType);
  const request: TestRequest = { method: method ?? (hasBody ? 'POST' : 'GET'), url };
  if (headers.size > 0) request.headers = headerRecord(headers);
  if (hasBody) request.body = data.join('&');
  return { request, ignored };
}

export function headerRecord(headers: Map<string, string[]>): Record<string, string | string[]> {
  return Object.fromEntries(
    [...headers].map(([name, values]) => [name, values.length === 1 ? (values[0] ?? '') : values]),
  );
}

function wordsOf(command: string): string[] {
  try {
    return split(command.replace(/^\s*\$\s+/, '').replace(/\\[ \t]*\r?\n/g, ' ')).slice(1);
  } catch {
    throw new Error('The curl command has a quote that is never closed.');
  }
}

/** Yields long names with their values, taking apart bundles such as `-sXPOST`. */
function* readOptions(words: string[]): Generator<[name: string, value: string]> {
  for (let word = words.shift(); word !== undefined && word !== '|'; word = words.shift()) {
    if (word.startsWith('--')) {
      const name = word.slice(2);
      yield [name, TAKES_VALUE.has(name) ? (words.shift() ?? '') : ''];
    } else if (word.startsWith('-')) {
      for (let at = 1; at < word.length; at++) {
        const name = LONG_NAMES[word.charAt(at)] ?? word.charAt(at);
        if (TAKES_VALUE.has(name)) {
          yield [name, word.slice(at + 1) || (words.shift() ?? '')];
          break;
        }
        yield [name, ''];
      }
    } else yield ['url', word];
  }
}

function encodeField(field: string): string {
  const start = field.indexOf('=') + 1;
  return (start > 1 ? field.slice(0, start) : '') + encodeURIComponent(field.slice(start));
}

function base64(text: string): string {
  return btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(''));
}
