import type { Graph } from '@edgeward/graph-schema';
import type { Finding } from './issue.ts';

export function cpuBudget(_graph: Graph, _snapshot: boolean): Finding[] {
  return [];
}
