import { OPERATORS, type Property, resolveField, resolveOperator, type Scalar } from '@edgeward/graph-schema';
import { type Data, textOf, withKey } from './document.ts';

/** The choice that a value means, however it is spelled. */
export function choiceOf({ choices = [], aliases = {} }: Property, value: unknown): Scalar | undefined {
  const text = textOf(value);
  const alias = text.toLowerCase();
  return (
    choices.find((choice) => String(choice) === text) ??
    (Object.hasOwn(aliases, alias) ? aliases[alias] : undefined)
  );
}

export function isUnset({ unset = [''] }: Property, value: unknown): boolean {
  return value === undefined || value === null || unset.includes(value as Scalar);
}

export function applicable(properties: readonly Property[], data: Data): Property[] {
  return properties.filter(({ when }) => when?.(data) ?? true);
}

/** "Match case" would mislead where case never counts, as for a country or a number. */
export function isIdle({ name }: Property, data: Data): boolean {
  if (name !== 'caseSensitive' || data.caseSensitive !== undefined) return false;
  const field = resolveField(textOf(data.field));
  const { takes } = OPERATORS[resolveOperator(data.operator) ?? 'equals'];
  return (
    (field.kind === 'field' && field.spec.anyCase === true) || ['nothing', 'number', 'ranges'].includes(takes)
  );
}

/** Sets one property and drops those that thereby stop applying, such as a block's status on a redirect. */
export function setProperty(
  properties: readonly Property[],
  data: Data,
  property: Property,
  value: unknown,
): Data {
  const isCleared = value === '' && isUnset(property, value);
  let next = withKey(data, property.name, isCleared ? undefined : value);
  const remaining = applicable(properties, next);
  for (const gone of applicable(properties, data))
    if (!remaining.includes(gone)) next = withKey(next, gone.name, undefined);
  return next;
}

/** Text that is not a number is kept as it is, so that validation can say so. */
export function readNumber(text: string): number | string {
  const trimmed = text.trim();
  const number = /^-?(?:\d+\.?\d*|\.\d+)$/.test(trimmed) ? Number(trimmed) : Number.NaN;
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : trimmed;
}
