import { createReadStream } from 'node:fs';
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { FIELDS, LIMITS, parseAddress, resolveField, type Scalar, suggest } from '@edgeward/graph-schema';
import type { Decision, RequestInput } from '@edgeward/interpreter';
import { messageOf, UsageError } from './errors.ts';
import { shellWord } from './output.ts';

/** A request as curl's options describe one. */
export interface RequestFlags {
  method?: string;
  header?: string[];
  ip?: string;
  fact?: string[];
  data?: string;
}

export interface FlaggedRequest extends RequestInput {
  method: string;
  facts: Record<string, Scalar>;
}

function splitAt(separator: string, text: string): [name: string, value: string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

function succeeds(validate: () => void): boolean {
  try {
    validate();
    return true;
  } catch {
    return false;
  }
}

function headersOf(lines: readonly string[]): Record<string, string[]> {
  const headers = new Map<string, string[]>();
  for (const [index, line] of lines.entries()) {
    const [name, text] = splitAt(':', line);
    // The line is not repeated, since it may hold a credential.
    if (text === undefined || !succeeds(() => validateHeaderName(name))) {
      throw new UsageError(`Header ${index + 1} is not a name, a colon and a value. Write -H 'Name: value'.`);
    }
    // A server reads each byte that curl would send as one character.
    const value = Buffer.from(text).toString('latin1');
    if (!succeeds(() => validateHeaderValue(name, value))) {
      throw new UsageError(`The header ${name} holds a line break or another control character.`);
    }
    headers.set(name.toLowerCase(), [...(headers.get(name.toLowerCase()) ?? []), value]);
  }
  return Object.fromEntries(headers);
}

function factOf(pair: string): [string, Scalar] {
  const [written, value] = splitAt('=', pair);
  if (value === undefined)
    throw new UsageError(`--fact ${pair} has no value. Write it as --fact country=DE.`);
  const field = resolveField(written);
  if (field.kind === 'field' && field.name === 'clientIp')
    throw new UsageError("Give the client's address with --ip.");
  if (field.kind !== 'field' || field.spec.source !== 'fact') {
    const facts = Object.keys(FIELDS).filter((name) => FIELDS[name]?.source === 'fact');
    const near = field.kind === 'field' ? undefined : suggest(written, facts);
    const hint = near === undefined ? `The facts are: ${facts.join(', ')}.` : `Did you mean ${near}?`;
    throw new UsageError(`"${written}" is not a platform fact. ${hint}`);
  }
  if (field.spec.type === 'boolean') {
    if (!/^(?:true|false)$/i.test(value)) throw new UsageError(`--fact ${written} takes true or false.`);
    return [field.name, value.toLowerCase() === 'true'];
  }
  if (field.spec.type !== 'number') return [field.name, value];
  if (!/^[+-]?\d+(?:\.\d+)?$/.test(value)) {
    throw new UsageError(`--fact ${written} takes a number, such as ${field.spec.example}.`);
  }
  return [field.name, Number(value)];
}

async function bodyOf(data: string): Promise<Uint8Array> {
  if (!data.startsWith('@')) return Buffer.from(data);
  // `end` is inclusive: the extra byte tells the interpreter that the body was cut short.
  return buffer(createReadStream(data.slice(1), { end: LIMITS.inspectedBodyBytes })).catch(
    (error: unknown) => {
      throw new UsageError(`Cannot read the file of --data: ${messageOf(error)}.`);
    },
  );
}

export async function requestFromFlags(url: string, flags: RequestFlags): Promise<FlaggedRequest> {
  if (!url.startsWith('/') && !(/^https?:\/\/[^/?#]/i.test(url) && URL.canParse(url))) {
    throw new UsageError(
      `"${url}" is not a URL. Give a path such as /admin, or start with http:// or https://.`,
    );
  }
  const method = flags.method?.toUpperCase() ?? (flags.data === undefined ? 'GET' : 'POST');
  if (!succeeds(() => validateHeaderName(method)))
    throw new UsageError(`"${flags.method}" is not an HTTP method.`);
  if (flags.ip !== undefined && parseAddress(flags.ip) === undefined) {
    throw new UsageError(`--ip "${flags.ip}" is not an address. Give one such as 192.0.2.1 or 2001:db8::1.`);
  }
  return {
    method,
    url,
    headers: headersOf(flags.header ?? []),
    clientIp: flags.ip,
    facts: Object.fromEntries((flags.fact ?? []).map(factOf)),
    body: flags.data === undefined ? undefined : await bodyOf(flags.data),
  };
}

/** The flags that would supply what conditions on the path asked for and the request lacked. */
export function notGiven(request: FlaggedRequest, { trace = [] }: Decision): string[] {
  const flags = trace
    .flatMap(({ conditions = [] }) => conditions)
    .flatMap(({ field }): string[] => {
      const read = resolveField(field);
      if (read.kind !== 'field') return [];
      if (read.name === 'clientIp') return request.clientIp === undefined ? ['--ip 192.0.2.1'] : [];
      const lacking = read.spec.source === 'fact' && !Object.hasOwn(request.facts, read.name);
      return lacking ? [`--fact ${shellWord(`${read.name}=${read.spec.example}`)}`] : [];
    });
  return [...new Set(flags)];
}
