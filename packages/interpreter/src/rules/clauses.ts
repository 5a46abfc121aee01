import { type FieldSpec, parseDecimal } from '@edgeward/graph-schema';
import { upperCaseEscapes } from '../request/percent.ts';
import type { Reading, Readings } from '../request/readings.ts';
import type { RequestView } from '../request/view.ts';

export type Comparison = 'greaterThan' | 'lessThan' | 'greaterOrEqual' | 'lessOrEqual';
export type ClauseKind =
  'equals' | 'startsWith' | 'endsWith' | 'contains' | 'matches' | 'inCidr' | 'exists' | Comparison;

/** Holds if any value of the reading matches any of `values`, which are already in the reading's form. */
export interface Clause {
  readonly reading: Reading;
  readonly kind: ClauseKind;
  readonly values: readonly string[];
  /** For patterns only: the other kinds ignore case by reading in lower case. */
  readonly ignoreCase: boolean;
}

const TEXT_KINDS: readonly ClauseKind[] = ['equals', 'startsWith', 'endsWith', 'contains'];
const ESCAPE = /%[\da-f]{2}/i;

/** Decides what each value is really compared with: a host's port and a path's escapes change that. */
export function clausesOf(written: Clause, readings: Readings): Clause[] {
  const { reading, kind, values } = written;
  if (kind !== 'matches' && !TEXT_KINDS.includes(kind)) return [written];
  const name = reading.ref.kind === 'field' ? reading.ref.name : '';
  const mayDiffer = name === 'host' || (name === 'path' && ESCAPE.test(values.join()));
  if (!mayDiffer) return [inComparedForm(written, readings)];
  const groups = new Map<Reading, string[]>();
  for (const value of values) {
    const [chosen, text] = (name === 'path' ? forPath : forHost)(value, written, readings);
    if (!groups.get(chosen)?.push(text)) groups.set(chosen, [text]);
  }
  return Array.from(groups, ([chosen, texts]: [Reading, string[]]): Clause => {
    return inComparedForm({ ...written, reading: chosen, values: texts }, readings);
  });
}

function forPath(value: string, { reading, kind }: Clause, readings: Readings): [Reading, string] {
  if (!ESCAPE.test(value)) return [reading, value];
  const raw = readings.variant(reading.ref, 'raw', ({ target }: RequestView): string => target.rawPath);
  if (kind === 'matches') return [raw, value];
  // A rule about where the path leads must not be led astray by `/x/../`; one that hunts for dots must see them.
  const chosen =
    kind === 'contains' || /%2e/i.test(value)
      ? raw
      : readings.variant(reading.ref, 'sent', ({ target }: RequestView): string => {
          return target.sentPath.replace(/[/\\]+/g, '/');
        });
  return [readings.changed(chosen, 'escapes', upperCaseEscapes), upperCaseEscapes(value)];
}

function forHost(value: string, { reading, kind }: Clause, readings: Readings): [Reading, string] {
  const hasPort =
    kind === 'matches'
      ? /:[[(]?(?:\d|\\d)/.test(value.replace(/\(\?[a-z-]*:|\[:\w+:\]/gi, ''))
      : /^(?:\[[^\]]*\]|[^:]*):\d+$/.test(value);
  const endsTheName = kind === 'equals' || kind === 'endsWith';
  const text = endsTheName ? value.replace(/(?!^)\.(?=(?::\d+)?$)/, '') : value;
  if (!hasPort) return [reading, text];
  const withPort = readings.variant(reading.ref, 'port', (view: RequestView): string => {
    const { name, port } = view.host();
    return `${name}:${port}`;
  });
  return [withPort, text];
}

/** Puts both sides into the one form in which they are compared. */
function inComparedForm(clause: Clause, readings: Readings): Clause {
  const { kind, reading } = clause;
  const spec = reading.ref.kind === 'field' ? reading.ref.spec : undefined;
  const ignoreCase = clause.ignoreCase || spec?.anyCase === true;
  if (kind === 'matches') return { ...clause, ignoreCase };
  const isNumber = spec?.type === 'number' && kind === 'equals';
  if (!isNumber && !ignoreCase) return clause;
  const change = isNumber ? canonicalNumber : spec?.spellings ? respeller(spec) : toLowerCase;
  const changed = readings.changed(reading, isNumber ? 'number' : 'lower', change);
  return { kind, reading: changed, values: clause.values.map(change), ignoreCase: false };
}

function toLowerCase(text: string): string {
  return text.toLowerCase();
}

function respeller({ spellings = {} }: FieldSpec): (text: string) => string {
  return (text: string): string => {
    const lower = text.toLowerCase();
    return Object.hasOwn(spellings, lower) ? (spellings[lower] as string) : lower;
  };
}

/** `51.50` is `51.5`, and `AS64496` is `64496`. */
function canonicalNumber(text: string): string {
  const number = parseDecimal(text.replace(/^as/i, ''));
  return Number.isNaN(number) ? text : String(number);
}
