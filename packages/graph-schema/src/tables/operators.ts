import type { Operator, OperatorAlias } from '../types.ts';

export interface OperatorSpec {
  /** Reads well between a field and a value: "path starts with /admin". */
  label: string;
  takes: 'text' | 'pattern' | 'list' | 'ranges' | 'number' | 'nothing';
  /** The operator that this one is exactly the negation of. */
  negates?: Operator;
}

export const OPERATORS: Readonly<Record<Operator, OperatorSpec>> = {
  equals: { label: 'is', takes: 'text' },
  notEquals: { label: 'is not', takes: 'text', negates: 'equals' },
  startsWith: { label: 'starts with', takes: 'text' },
  endsWith: { label: 'ends with', takes: 'text' },
  contains: { label: 'contains', takes: 'text' },
  notContains: { label: 'does not contain', takes: 'text', negates: 'contains' },
  matches: { label: 'matches', takes: 'pattern' },
  in: { label: 'is one of', takes: 'list' },
  notIn: { label: 'is not one of', takes: 'list', negates: 'in' },
  inCidr: { label: 'is within', takes: 'ranges' },
  notInCidr: { label: 'is outside', takes: 'ranges', negates: 'inCidr' },
  exists: { label: 'is present', takes: 'nothing' },
  notExists: { label: 'is absent', takes: 'nothing', negates: 'exists' },
  greaterThan: { label: 'is above', takes: 'number' },
  lessThan: { label: 'is below', takes: 'number' },
  greaterOrEqual: { label: 'is at least', takes: 'number' },
  lessOrEqual: { label: 'is at most', takes: 'number' },
};

export const OPERATOR_ALIASES: Readonly<Record<OperatorAlias, Operator>> = {
  '!=': 'notEquals',
  starts: 'startsWith',
  ends: 'endsWith',
  '!in': 'notIn',
  '>': 'greaterThan',
  '<': 'lessThan',
  '>=': 'greaterOrEqual',
  '<=': 'lessOrEqual',
};

/** The main spelling of an operator, or `undefined` if it is none. */
export function resolveOperator(operator: Operator | OperatorAlias): Operator;
export function resolveOperator(operator: unknown): Operator | undefined;
export function resolveOperator(operator: unknown): Operator | undefined {
  if (typeof operator !== 'string') return undefined;
  if (Object.hasOwn(OPERATORS, operator)) return operator as Operator;
  return Object.hasOwn(OPERATOR_ALIASES, operator) ? OPERATOR_ALIASES[operator as OperatorAlias] : undefined;
}
