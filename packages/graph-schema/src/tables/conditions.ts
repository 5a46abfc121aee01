import { OPERATORS, resolveOperator } from './operators.ts';
import { type Property, property, whenIs } from './property.ts';

function takesValue(data: Readonly<Record<string, unknown>>): boolean {
  const operator = resolveOperator(data.operator);
  return operator !== undefined && OPERATORS[operator].takes !== 'nothing';
}

/** How every node that reads a field names it. */
export const FIELD_PROPERTIES: readonly Property[] = [
  property('field', 'field', 'Field', 'What to read from the request.', { required: true }),
  property('headerName', 'text', 'Header name', 'The header to read.', {
    required: true,
    ...whenIs('field', 'header'),
  }),
];

export const CASE_PROPERTY: Property = property(
  'caseSensitive',
  'boolean',
  'Match case',
  'Set to false to ignore case.',
  { default: true },
);

export const CONDITION_PROPERTIES: readonly Property[] = [
  ...FIELD_PROPERTIES,
  property('operator', 'operator', 'Operator', 'How to compare.', { required: true }),
  property('value', 'value', 'Value', 'What to compare with. Of an array, any entry may match.', {
    required: true,
    unset: [],
    when: takesValue,
  }),
  CASE_PROPERTY,
];
