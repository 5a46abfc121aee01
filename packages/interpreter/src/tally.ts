import { type Output, outputsOf } from '@edgeward/graph-schema';
import type { Tally } from './types.ts';
import type { OutputIndex, Step } from './walk.ts';

/** Steps that the index can pass over together, each by its usual output. */
export interface Stretch {
  readonly steps: readonly Step[];
  readonly usual: readonly OutputIndex[];
}

const MAX_OUTPUTS = 2;

export class EdgeTally implements Tally {
  private readonly counts: Float64Array;
  /** For each stretch, how many more requests are being skipped at each position than at the one before. */
  private readonly skips = new Map<Stretch, Float64Array>();

  constructor(readonly steps: readonly Step[]) {
    this.counts = new Float64Array(steps.length * MAX_OUTPUTS);
  }

  took(step: Step, output: OutputIndex): void {
    (this.counts[step.index * MAX_OUTPUTS + output] as number)++;
  }

  /** Counts the steps from `from` up to but not including `to`, in constant time. */
  skipped(stretch: Stretch, from: number, to: number): void {
    let changes = this.skips.get(stretch);
    if (changes === undefined) {
      changes = new Float64Array(stretch.steps.length);
      this.skips.set(stretch, changes);
    }
    (changes[from] as number)++;
    (changes[to] as number)--;
  }

  edges(): ReturnType<Tally['edges']> {
    const counts = this.counts.slice();
    for (const [{ steps, usual }, changes] of this.skips) {
      let passing = 0;
      for (const [position, step] of steps.entries()) {
        passing += changes[position] as number;
        (counts[step.index * MAX_OUTPUTS + (usual[position] as number)] as number) += passing;
      }
    }
    return this.steps.flatMap(
      ({ node, index }: Step): ReturnType<Tally['edges']> =>
        outputsOf(node).map(({ name }: Output, output: number) => ({
          nodeId: node.id,
          output: name,
          count: counts[index * MAX_OUTPUTS + output] as number,
        })),
    );
  }
}
