import type { HeaderEdit } from '@edgeward/interpreter';
import type { HeaderList } from './platform.ts';

/** Meant for one connection (RFC 9110, 7.6.1), or describing framing that the next hop redoes. */
export const HOP_BY_HOP: ReadonlySet<string> = new Set([
  'connection',
  'expect',
  'http2-settings',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
]);

/** The other functions here expect lists that have been through this one. */
export function withLowerCaseNames(headers: readonly string[]): HeaderList {
  const list = headers.slice();
  for (let at = 0; at < list.length; at += 2) list[at] = (list[at] as string).toLowerCase();
  return list;
}

/** Repeated lines are joined. */
export function getHeader(list: readonly string[], name: string): string | undefined {
  let joined: string | undefined;
  for (let at = 0; at < list.length; at += 2) {
    if (list[at] !== name) continue;
    const value = list[at + 1] as string;
    joined = joined === undefined ? value : `${joined}${name === 'cookie' ? '; ' : ', '}${value}`;
  }
  return joined;
}

/**
 * Puts each of these headers on one line. Rules read repeated lines joined, where many servers keep only
 * the first or the last. With no repeats, it gives back the same list.
 */
export function joinRepeats(list: HeaderList, names: { has(name: string): boolean } | undefined): HeaderList {
  let joined = list;
  for (let at = 0; names && at < joined.length; at += 2) {
    const name = joined[at] as string;
    if (!names.has(name) || !joined.includes(name, at + 2)) continue;
    const value = getHeader(joined, name) as string;
    joined = joined.filter((_: string, index: number): boolean => {
      const line = index - (index % 2);
      return line <= at || joined[line] !== name;
    });
    joined[at + 1] = value;
  }
  return joined;
}

/** CGI-style servers read `X_User` as `X-User`, so a client could pass one off as the other. */
export function foldUnderscores(name: string): string {
  return name.includes('_') ? name.replaceAll('_', '-') : name;
}

/** Removes every line of a header, its spellings with underscores included. */
export function removeHeader(list: HeaderList, name: string): void {
  const folded = foldUnderscores(name);
  let kept = 0;
  for (let at = 0; at < list.length; at += 2) {
    const found = list[at] as string;
    if (found.length === folded.length && foldUnderscores(found) === folded) continue;
    list[kept++] = found;
    list[kept++] = list[at + 1] as string;
  }
  if (kept !== list.length) list.length = kept;
}

export function setHeader(list: HeaderList, name: string, value: string): void {
  removeHeader(list, name);
  list.push(name, value);
}

export function applyEdits(list: HeaderList, edits: readonly HeaderEdit[]): void {
  for (const { operation, name, value } of edits) {
    if (HOP_BY_HOP.has(name)) continue;
    if (operation === 'remove') removeHeader(list, name);
    else if (operation === 'set') setHeader(list, name, value);
    else {
      list.push(name, value);
      // A request may carry only one Cookie line.
      if (name === 'cookie') setHeader(list, name, getHeader(list, name) as string);
    }
  }
}

/** The headers that a `Connection` value marks as hop-by-hop, or `undefined` for the usual none. */
export function nominatedBy(connection: string | undefined): ReadonlySet<string> | undefined {
  if (connection === undefined || connection === 'keep-alive' || connection === 'close') return undefined;
  return new Set(connection.split(',').map((token: string): string => token.trim().toLowerCase()));
}
