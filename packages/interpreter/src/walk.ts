import type { GraphNode, Outcome } from '@edgeward/graph-schema';
import { RequestView } from './request/view.ts';
import type { Rule } from './rules/rule.ts';
import type { AsyncRateCounters, Decision, EvaluateOptions, TraceStep } from './types.ts';

/** The index of an output in its node's outputs. A test's first is the one for "true". */
export type OutputIndex = number;

/** What a node does to a walk: it picks an output, or ends the walk. */
export type Act = (walk: Walk) => OutputIndex | Decision | Promise<OutputIndex>;

/** A compiled node. */
export interface Step {
  readonly node: GraphNode;
  /** Its place in the graph's nodes. */
  readonly index: number;
  readonly act: Act;
  /** By output; `undefined` where there is no edge. */
  readonly targets: (Step | undefined)[];
  /** Set if the node only tests the request. */
  readonly rule: Rule | undefined;
  /** Set by the index: goes past the steps that cannot turn this request aside, to one that might. */
  skip: ((walk: Walk) => Step) | undefined;
}

type Effects = Pick<
  Decision,
  'retryAfter' | 'score' | 'requestHeaders' | 'responseHeaders' | 'cache' | 'packageCache' | 'logs'
>;

/** One request's way through the graph, and all that it has collected. */
export class Walk extends RequestView {
  options: EvaluateOptions<AsyncRateCounters> = NO_OPTIONS;
  trace: TraceStep[] | undefined = undefined;
  ruleId: string | undefined = undefined;
  /** The path and query for the backend, once rewritten. */
  rewritten: { path: string; query: string } | undefined = undefined;
  /** What the index has learnt of this request. Setting a variable clears it. */
  lookups: Map<object, unknown> | undefined = undefined;
  private collected: Effects | undefined = undefined;

  get effects(): Effects {
    this.collected ??= {};
    return this.collected;
  }

  /** The entry for the current step, if a trace was asked for. */
  get traced(): TraceStep | undefined {
    return this.trace?.at(-1);
  }

  decide(outcome: Outcome, nodeId: string): Decision {
    const decision: Decision = { outcome, nodeId };
    if (this.ruleId !== undefined) decision.ruleId = this.ruleId;
    if (this.collected) Object.assign(decision, this.collected);
    if (this.trace) decision.trace = this.trace;
    return decision;
  }

  /** Ends the walk with an answer of the rules' own. */
  answer(outcome: Outcome, nodeId: string, status: number, message?: string): Decision {
    const decision = this.decide(outcome, nodeId);
    decision.status = status;
    if (message !== undefined) decision.message = message;
    return decision;
  }

  /** Stops sharing arrays with a decision already given, before the walk goes on. */
  detach(): void {
    this.trace = this.trace?.map((step: TraceStep): TraceStep => ({ ...step }));
    for (const key of ['requestHeaders', 'responseHeaders', 'logs'] as const) {
      const list = this.collected?.[key];
      if (list) Object.assign(this.effects, { [key]: [...list] });
    }
  }
}

export const NO_OPTIONS: EvaluateOptions<never> = {};
