import { OPERATORS, quote } from '@edgeward/graph-schema';
import type { ConditionTrace, Decision, TraceStep } from '../types.ts';

/** Of a longer path, the middle is left out. */
const STEPS_AT_EACH_END = 25;

/** The path that a request took and why, as lines of text. The decision must have its trace. */
export function formatTrace(decision: Decision): string {
  const steps = decision.trace ?? [];
  const hidden = steps.length - 2 * STEPS_AT_EACH_END;
  const lines =
    hidden > 1
      ? [
          ...steps.slice(0, STEPS_AT_EACH_END).flatMap(formatStep),
          `… ${hidden} more nodes`,
          ...steps.slice(-STEPS_AT_EACH_END).flatMap(formatStep),
        ]
      : steps.flatMap(formatStep);
  const { outcome, status, message, location, backend } = decision;
  const detail = location ?? message ?? backend?.name;
  return [...lines, ['=>', outcome, status, detail && quote(detail)].filter(Boolean).join(' ')].join('\n');
}

function formatStep({ nodeId, type, output, note, conditions = [] }: TraceStep): string[] {
  const heading = `${bare(nodeId)} (${type})${output ? ` -> ${output}` : ''}${note ? `: ${bare(note)}` : ''}`;
  return [heading, ...conditions.map(formatCondition)];
}

function formatCondition({ field, operator, expected, actual, result }: ConditionTrace): string {
  const { label, takes } = OPERATORS[operator];
  const value = takes === 'nothing' ? '' : ` ${quote(expected)}`;
  return `  ${result ? 'yes' : 'no '} ${bare(field)} ${label}${value}; it is ${quote(actual)}`;
}

function bare(text: string): string {
  return quote(text).slice(1, -1);
}
