import { type Graph, type GraphNode, linksOf, type Output, outputsOf } from '@edgeward/graph-schema';
import type { Decision } from '../types.ts';

export interface Branch {
  nodeId: string;
  output: string;
}

/** The outputs at which a request can go one of two ways. */
export function branchesOf(graph: Graph): Branch[] {
  const links = linksOf(graph);
  const reached = new Set(graph.nodes.filter(({ type }: GraphNode): boolean => type === 'request'));
  for (const { id } of reached) {
    for (const target of Object.values(links.get(id) ?? {})) if (target) reached.add(target);
  }
  return graph.nodes.flatMap((node: GraphNode): Branch[] => {
    const outputs = reached.has(node) ? outputsOf(node) : [];
    return outputs.length < 2
      ? []
      : outputs.map(({ name }: Output): Branch => ({ nodeId: node.id, output: name }));
  });
}

/** The branches that none of these traced decisions took, such as the results of `runGraphTests`. */
export function untestedBranches(graph: Graph, results: readonly { decision: Decision }[]): Branch[] {
  const taken = new Set<string>();
  for (const { decision } of results) {
    for (const { nodeId, output } of decision.trace ?? []) taken.add(`${output} ${nodeId}`);
  }
  return branchesOf(graph).filter(({ nodeId, output }: Branch): boolean => !taken.has(`${output} ${nodeId}`));
}
