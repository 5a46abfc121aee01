import {
  edgesBySource,
  groupBy,
  nodesById,
  type Output,
  type RawDocument,
  type RawEdge,
  type RawNode,
} from './document.ts';
import { outputOf, outputsFor, passOutput } from './node-info.ts';

export function edgesOn(document: RawDocument, { nodeId, output }: Output): RawEdge[] {
  const node = nodesById(document).get(nodeId);
  if (!node) return [];
  return (edgesBySource(document).get(nodeId) ?? []).filter((edge) => outputOf(node, edge) === output);
}

export function startOf(document: RawDocument, edge: RawEdge): Output {
  const node = nodesById(document).get(edge.source);
  return { nodeId: edge.source, output: node ? outputOf(node, edge) : '' };
}

/** The node itself and all from which a request can come to it. */
export function upstreamOf(document: RawDocument, nodeId: string): Set<string> {
  const entering = groupBy(document.edges, (edge) => edge.target);
  const reached = new Set([nodeId]);
  for (const id of reached) {
    for (const edge of entering.get(id) ?? []) reached.add(edge.source);
  }
  return reached;
}

/** Why the edge cannot be drawn, if it cannot. */
export function refusal(document: RawDocument, source: string, target: string): string | undefined {
  if (nodesById(document).get(target)?.type === 'request') return 'Nothing can lead to the Request node.';
  if (upstreamOf(document, source).has(target)) return 'That edge would send requests round in a circle.';
  return undefined;
}

/** An output takes one edge, so this replaces what was there. A refused edge changes nothing. */
export function connect(document: RawDocument, from: Output, target: string): RawDocument {
  if (refusal(document, from.nodeId, target)) return document;
  const [first, ...rest] = edgesOn(document, from);
  const edges = first
    ? document.edges
        .filter((edge) => !rest.includes(edge))
        .map((edge) => (edge === first ? retarget(edge, target) : edge))
    : [...document.edges, { source: from.nodeId, sourceHandle: from.output, target }];
  return { ...document, edges };
}

export function retarget(edge: RawEdge, target: string): RawEdge {
  if (edge.target === target) return edge;
  const { targetHandle: _ofTheOldTarget, ...rest } = edge;
  return { ...rest, target };
}

export function removeEdges(document: RawDocument, edges: readonly RawEdge[]): RawDocument {
  if (edges.length === 0) return document;
  const removed = new Set(edges);
  return { ...document, edges: document.edges.filter((edge) => !removed.has(edge)) };
}

export function isLoose(document: RawDocument, nodeId: string): boolean {
  return !document.edges.some((edge) => edge.source === nodeId || edge.target === nodeId);
}

/** Whether traffic can go on from the node, so that it may sit in the middle of an edge. */
export function canInsert(node: RawNode): boolean {
  return node.type !== 'request' && passOutput(node) !== undefined;
}

/** Puts a loose node in the middle of an edge. Requests that it lets by go where they went before. */
export function insertOnEdge(document: RawDocument, edge: RawEdge, nodeId: string): RawDocument {
  const node = nodesById(document).get(nodeId);
  if (!node || !canInsert(node) || !isLoose(document, nodeId) || !document.edges.includes(edge))
    return document;
  const onward = { source: nodeId, sourceHandle: passOutput(node), target: edge.target };
  return {
    ...document,
    edges: document.edges.flatMap((each) => (each === edge ? [retarget(edge, nodeId), onward] : [each])),
  };
}

/** After a node's outputs change, its way onward moves to the new one, and edges with no output go. */
export function followOutputs(document: RawDocument, before: RawNode, after: RawNode): RawDocument {
  const [old, current] = [outputsFor(before), outputsFor(after)];
  if (old.join() === current.join()) return document;
  const onward = passOutput(after);
  const edges = document.edges.flatMap((edge) => {
    if (edge.source !== before.id) return [edge];
    const output = outputOf(before, edge);
    if (current.includes(output)) return [{ ...edge, sourceHandle: output }];
    if (output === passOutput(before) && onward) return [{ ...edge, sourceHandle: onward }];
    // An edge that was already wrong is the user's to mend.
    return old.includes(output) ? [] : [edge];
  });
  return { ...document, edges };
}

/** Makes each of a node's two outputs lead where the other did. */
export function swapOutputs(document: RawDocument, node: RawNode): RawDocument {
  const outputs = outputsFor(node);
  const edges = document.edges.map((edge) => {
    const index = edge.source === node.id ? outputs.indexOf(outputOf(node, edge)) : -1;
    return index < 0 ? edge : { ...edge, sourceHandle: outputs[1 - index] };
  });
  return { ...document, edges };
}
