import type { Issue } from '@edgeward/graph-schema';
import type { TraceStep } from '@edgeward/interpreter';
import type { Review, Traffic } from '../engine/messages.ts';
import { groupBy, outputKey } from '../model/document.ts';

/** What is drawn over the graph: problems, a simulated path, untested branches and a log's traffic. */
export interface Marks {
  issues: ReadonlyMap<string | undefined, Issue[]>;
  path?: { steps: ReadonlyMap<string, TraceStep>; end: string };
  /** Outputs that no request can take. By `outputKey`, as are the rest. */
  dead?: ReadonlySet<string>;
  untested?: ReadonlySet<string>;
  traffic?: { total: number; counts: ReadonlyMap<string, number> };
}

export const NO_MARKS: Marks = { issues: new Map() };

export interface MarkSources {
  review?: Review;
  simulating: boolean;
  showUntested: boolean;
  traffic?: Traffic;
}

export function marksOf({ review, simulating, showUntested, traffic }: MarkSources): Marks {
  const decision = simulating ? review?.simulation?.decision : undefined;
  const dead = review?.issues.flatMap(({ nodeId, output }) =>
    nodeId && output ? outputKey({ nodeId, output }) : [],
  );
  return {
    issues: groupBy(review?.issues ?? [], (issue) => issue.nodeId),
    dead: dead?.length ? new Set(dead) : undefined,
    path: decision && {
      steps: new Map(decision.trace?.map((step) => [step.nodeId, step])),
      end: decision.nodeId,
    },
    untested: showUntested ? new Set(review?.untested?.map(outputKey)) : undefined,
    traffic: traffic && {
      total: traffic.requests,
      counts: new Map(traffic.edges.map((edge) => [outputKey(edge), edge.count])),
    },
  };
}
