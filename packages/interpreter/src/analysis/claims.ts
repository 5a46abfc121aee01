import type { Rule, Test } from '../rules/rule.ts';
import type { OutputIndex } from '../walk.ts';

/** That a clause of a test matches the request, or that none does. */
export interface Claim {
  test: Test;
  matched: boolean;
}

/** The ways in which a rule takes an output. In each, all the claims hold. */
export function casesOf({ logic, tests }: Rule, output: OutputIndex): Claim[][] {
  const claims = tests.map((test: Test): Claim => ({ test, matched: test.negated !== (logic === 'AND') }));
  const whenAllHold = logic === 'OR' ? 1 : 0;
  return output === whenAllHold ? [claims] : claims.map((claim: Claim): Claim[] => [opposite(claim)]);
}

export function opposite({ test, matched }: Claim): Claim {
  return { test, matched: !matched };
}
