import { createAddressSet, parseDecimal } from '@edgeward/graph-schema';
import { read } from '../request/readings.ts';
import type { AddressReader, RequestView } from '../request/view.ts';
import type { Pattern } from '../types.ts';
import type { Clause, Comparison } from './clauses.ts';
import type { Patterns } from './patterns.ts';
import type { Rule, Test } from './rule.ts';

export type Predicate = (view: RequestView) => boolean;
export type TextMatcher = (text: string, reader: AddressReader) => boolean;

export const COMPARISONS: Readonly<Record<Comparison, (actual: number, bound: number) => boolean>> = {
  greaterThan: (actual: number, bound: number): boolean => actual > bound,
  lessThan: (actual: number, bound: number): boolean => actual < bound,
  greaterOrEqual: (actual: number, bound: number): boolean => actual >= bound,
  lessOrEqual: (actual: number, bound: number): boolean => actual <= bound,
};

/** Turns rules into functions of a request. */
export class Matchers {
  private readonly ofClauses = new Map<Clause, Predicate>();

  constructor(
    private readonly patterns: Patterns,
    private readonly lazy: boolean,
  ) {}

  rule({ logic, tests }: Rule): Predicate {
    const predicates = tests.map((test: Test): Predicate => this.test(test));
    if (logic === 'AND') return allOf(predicates);
    return logic === 'OR' ? anyOf(predicates) : not(anyOf(predicates));
  }

  test({ negated, clauses }: Test): Predicate {
    const predicate = anyOf(clauses.map((clause: Clause): Predicate => this.clause(clause)));
    return negated ? not(predicate) : predicate;
  }

  private clause(clause: Clause): Predicate {
    const known = this.ofClauses.get(clause);
    if (known) return known;
    const { reading } = clause;
    let matches: TextMatcher | undefined = this.lazy ? undefined : textMatcher(clause, this.patterns);
    const predicate = (view: RequestView): boolean => {
      matches ??= textMatcher(clause, this.patterns);
      const value = read(reading, view);
      if (typeof value === 'string') return matches(value, view);
      for (const text of value) if (matches(text, view)) return true;
      return false;
    };
    this.ofClauses.set(clause, predicate);
    return predicate;
  }
}

export function textMatcher({ kind, values, ignoreCase }: Clause, patterns: Patterns): TextMatcher {
  const [only = ''] = values;
  switch (kind) {
    case 'exists':
      return (text: string): boolean => text !== '';
    case 'equals': {
      if (values.length === 1) return (text: string): boolean => text === only;
      const set = new Set(values);
      return (text: string): boolean => set.has(text);
    }
    case 'startsWith':
      if (values.length === 1) return (text: string): boolean => text.startsWith(only);
      return anyEnd(values, (text: string, length: number): string => text.slice(0, length));
    case 'endsWith':
      if (values.length === 1) return (text: string): boolean => text.endsWith(only);
      return anyEnd(values, (text: string, length: number): string => text.slice(text.length - length));
    case 'contains':
      return anyOf(
        values.map(
          (value: string) =>
            (text: string): boolean =>
              text.includes(value),
        ),
      );
    case 'matches':
      return anyOf(values.map((source: string): Pattern['test'] => patterns.get(source, ignoreCase).test));
    case 'inCidr': {
      const set = createAddressSet(values);
      return (text: string, reader: AddressReader): boolean => {
        const address = reader.address(text);
        return address !== undefined && set.has(address);
      };
    }
    default: {
      const compare = COMPARISONS[kind];
      const bound = parseDecimal(only.trim());
      return (text: string): boolean => compare(parseDecimal(text), bound);
    }
  }
}

/** One look-up for each length, so that ten thousand suffixes cost little more than ten. */
function anyEnd(values: readonly string[], endOf: (text: string, length: number) => string): TextMatcher {
  const set = new Set(values);
  const lengths = [...new Set(values.map(({ length }: string): number => length))];
  return (text: string): boolean =>
    lengths.some((length: number): boolean => length <= text.length && set.has(endOf(text, length)));
}

// These two count instead of using for-of, which costs ten times as much where there is no JIT.
function anyOf<Input>(predicates: ((input: Input) => boolean)[]): (input: Input) => boolean {
  if (predicates.length === 1 && predicates[0]) return predicates[0];
  return (input: Input): boolean => {
    for (let at = 0; at < predicates.length; at++) if (predicates[at]?.(input)) return true;
    return false;
  };
}

function allOf(predicates: Predicate[]): Predicate {
  if (predicates.length === 1 && predicates[0]) return predicates[0];
  return (view: RequestView): boolean => {
    for (let at = 0; at < predicates.length; at++) if (!predicates[at]?.(view)) return false;
    return true;
  };
}

function not(predicate: Predicate): Predicate {
  return (view: RequestView): boolean => !predicate(view);
}
