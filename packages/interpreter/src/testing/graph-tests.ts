import { type Graph, type GraphTest, parseGraph } from '@edgeward/graph-schema';
import { compile } from '../compile.ts';
import type { CompileOptions, Decision } from '../types.ts';
import { differences } from './expectations.ts';
import { createRulesTester } from './tester.ts';

export interface TestResult {
  name: string;
  passed: boolean;
  /** Each way in which the decision was not as expected. */
  failures: string[];
  /** With its trace. */
  decision: Decision;
  test: GraphTest;
}

/** Runs the tests that a graph carries, each with fresh rate counters. Throws `GraphError`. */
export function runGraphTests(source: Graph, options: CompileOptions = {}): TestResult[] {
  const graph = options.validated ? source : parseGraph(source);
  const program = compile(graph, { ...options, validated: true });
  return (graph.tests ?? []).map((test: GraphTest): TestResult => {
    const decision = createRulesTester(program).send(test.request, { repeat: test.repeat });
    const failures = differences(decision, test.expect);
    return { name: test.name, passed: failures.length === 0, failures, decision, test };
  });
}
