import { valuesOf } from '@edgeward/graph-schema';
import { read } from '../request/readings.ts';
import type { RequestView } from '../request/view.ts';
import type { ConditionTrace } from '../types.ts';
import type { Matchers } from './matchers.ts';
import type { Rule, Test } from './rule.ts';

const SHOWN_VALUES = 20;
const expectations = new WeakMap<Test, string>();

/** Every condition of a rule with its actual value, even those that the result did not depend on. */
export function explain({ tests }: Rule, matchers: Matchers, view: RequestView): ConditionTrace[] {
  return tests.map((test: Test): ConditionTrace => {
    const { source, operator, clauses } = test;
    const reading = clauses.length === 1 && clauses[0] ? clauses[0].reading : test.field;
    const actual = read(reading.base ?? reading, view);
    return {
      field: source.field === 'header' ? `header:${source.headerName}` : source.field,
      operator,
      expected: expected(test),
      actual: typeof actual === 'string' ? actual : actual.join(', '),
      result: matchers.test(test)(view),
    };
  });
}

function expected(test: Test): string {
  let text = test.list ?? expectations.get(test);
  if (text === undefined) {
    const values = valuesOf(test.source);
    const more = values.length > SHOWN_VALUES ? ` and ${values.length - SHOWN_VALUES} more` : '';
    text = values.slice(0, SHOWN_VALUES).join(', ') + more;
    expectations.set(test, text);
  }
  return text;
}
