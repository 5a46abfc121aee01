import type { Issue } from '@edgeward/graph-schema';
import type { TraceStep } from '@edgeward/interpreter';
import { type Edge, type Node, type NodeHandle, Position } from '@xyflow/react';
import {
  createMemo,
  edgeKey,
  edgesBySource,
  nodesById,
  outputKey,
  type Point,
  type RawDocument,
  type RawEdge,
  type RawNode,
} from '../model/document.ts';
import { routeEdge } from '../model/edge-path.ts';
import { type Box, boxOf, drawnOutputs, INPUT_Y, onwardOutput, outputY } from '../model/geometry.ts';
import { outputLabel, outputOf, outputsFor, sentenceOf, titleOf } from '../model/node-info.ts';
import { edgesOn } from '../model/wiring.ts';
import { quoted } from '../ui/words.ts';
import type { Marks } from './marks.ts';

export interface OutputView {
  name: string;
  label: string;
  className: string;
  /** What the node saw, beside the output that the simulated request took. */
  actual?: string;
  requests?: number;
}

export type RuleNode = Node<
  {
    node: RawNode;
    outputs: OutputView[];
    state?: 'on-path' | 'off-path' | 'decided';
    flag?: { severity: Issue['severity']; text: string };
  },
  'rule'
>;

export type WireEdge = Edge<{ path: string; className: string; width?: number }, 'wire'>;

export interface Scene {
  document: RawDocument;
  marks: Marks;
  selectedNodes?: ReadonlySet<string>;
  selectedEdges?: ReadonlySet<string>;
  /** Where nodes are while they are being dragged. */
  dragged?: ReadonlyMap<string, Point>;
  dropEdge?: string;
}

export interface Elements {
  nodes: RuleNode[];
  edges: WireEdge[];
}

const HANDLE = 10;

/**
 * Turns a scene into React Flow's elements. One that looks as it did is the same object, so it is not redrawn,
 * and its look is not even worked out again unless something that bears on it has changed.
 */
export function createDrawer(): (scene: Scene) => Elements {
  const [nodeByInputs, nodeByLook] = [createMemo<RuleNode>(), createMemo<RuleNode>()];
  const [edgeByInputs, edgeByLook] = [createMemo<WireEdge>(), createMemo<WireEdge>()];

  return (scene) => {
    const { document, dragged, marks } = scene;
    const { path, dead, untested, traffic } = marks;
    const nodes = nodesById(document);
    const place = (node: RawNode): Box => ({ ...boxOf(document, node), ...dragged?.get(node.id) });

    function drawNode(node: RawNode): RuleNode {
      const { id } = node;
      const selected = scene.selectedNodes?.has(id);
      const own = [
        edgesBySource(document).get(id),
        dragged?.get(id),
        marks.issues.get(id),
        onwardOutput(document, node),
      ];
      return nodeByInputs(node, [...own, selected, path, untested, traffic], () => {
        const [box, view] = [place(node), viewOf(scene, node)];
        return nodeByLook(node, [JSON.stringify([box, view]), selected], () =>
          nodeElement(node, box, view, selected),
        );
      });
    }

    function drawEdge(edge: RawEdge): WireEdge | [] {
      const [source, target] = [nodes.get(edge.source), nodes.get(edge.target)];
      if (!source || !target) return [];
      const id = edgeKey(edge);
      const selected = scene.selectedEdges?.has(id);
      const picks = [selected, touchesSelection(scene, edge), scene.dropEdge === id];
      const ends = [
        source,
        target,
        dragged?.get(source.id),
        dragged?.get(target.id),
        document.edges,
        onwardOutput(document, source),
      ];
      return edgeByInputs(edge, [...ends, ...picks, path, dead, untested, traffic], () => {
        const output = outputOf(source, edge);
        const { x, y, width } = place(source);
        const from = {
          x: x + width,
          y: y + outputY(source, drawnOutputs(document, source).indexOf(output)),
        };
        const style = styleOf(scene, edge, output);
        const element: WireEdge = {
          id,
          type: 'wire',
          source: source.id,
          sourceHandle: output,
          target: target.id,
          selected,
          // Edges often share a stretch, where the one that matters must be on top.
          zIndex: selected || /on-path|drop-target|near/.test(style.className) ? 1 : 0,
          ariaLabel: `Edge from ${source.id} (${outputLabel(source, output)}) to ${target.id}`,
          data: { ...style, path: routeEdge(from, { ...place(target), inputY: INPUT_Y }) },
        };
        return edgeByLook(edge, [JSON.stringify(element)], () => element);
      });
    }

    return { nodes: [...nodes.values()].map(drawNode), edges: document.edges.flatMap(drawEdge) };
  };
}

type View = Omit<RuleNode['data'], 'node'>;

function nodeElement(node: RawNode, { x, y, width, height }: Box, view: View, selected?: boolean): RuleNode {
  const handle = (left: number, middle: number): Point & { width: number; height: number } => ({
    x: left - HANDLE / 2,
    y: middle - HANDLE / 2,
    width: HANDLE,
    height: HANDLE,
  });
  const handles: NodeHandle[] = view.outputs.map(({ name }, index) => ({
    id: name,
    type: 'source',
    position: Position.Right,
    ...handle(width, outputY(node, index)),
  }));
  return {
    id: node.id,
    type: 'rule',
    position: { x, y },
    width,
    height,
    measured: { width, height },
    handles: [...handles, { type: 'target', position: Position.Left, ...handle(0, INPUT_Y) }],
    selected,
    zIndex: selected ? 3 : 2,
    ariaLabel: `${titleOf(node)}: ${sentenceOf(node)}`,
    data: { node, ...view },
  };
}

function viewOf({ document, marks }: Scene, node: RawNode): View {
  const step = marks.path?.steps.get(node.id);
  const issues = marks.issues.get(node.id);
  const outputs = drawnOutputs(document, node).map((name): OutputView => {
    const output = { nodeId: node.id, output: name };
    const isTaken = step?.output === name;
    const classes = [
      edgesOn(document, output).length > 0 && 'connected',
      !outputsFor(node).includes(name) && 'unknown',
      marks.untested?.has(outputKey(output)) && 'untested',
      isTaken && 'taken',
    ];
    return {
      name,
      label: outputLabel(node, name),
      className: classes.filter(Boolean).join(' '),
      actual: isTaken ? actualOf(step) : undefined,
      requests: marks.traffic?.counts.get(outputKey(output)),
    };
  });
  return {
    outputs,
    state: marks.path && (marks.path.end === node.id ? 'decided' : step ? 'on-path' : 'off-path'),
    flag: issues && {
      severity: issues.some(({ severity }) => severity === 'error') ? 'error' : 'warning',
      text: issues
        .slice(0, 5)
        .map(({ message }) => message)
        .join('\n'),
    },
  };
}

function actualOf({ conditions = [], note }: TraceStep): string | undefined {
  return conditions.length > 0
    ? [...new Set(conditions.map(({ actual }) => quoted(actual)))].join(', ')
    : note;
}

function touchesSelection({ selectedNodes }: Scene, { source, target }: RawEdge): boolean {
  return selectedNodes?.size === 1 && (selectedNodes.has(source) || selectedNodes.has(target));
}

function styleOf(scene: Scene, edge: RawEdge, output: string): { className: string; width?: number } {
  const { document, marks, dropEdge } = scene;
  const start = { nodeId: edge.source, output };
  // Of several edges on one output, requests follow only the first.
  const isFollowed = edgesOn(document, start)[0] === edge;
  const requests = isFollowed ? marks.traffic?.counts.get(outputKey(start)) : undefined;
  const isOnPath = isFollowed && marks.path?.steps.get(edge.source)?.output === output;
  const classes = [
    marks.path && (isOnPath ? 'on-path' : 'off-path'),
    marks.untested?.has(outputKey(start)) && 'untested',
    (!isFollowed || marks.dead?.has(outputKey(start)) || (marks.traffic && !requests)) && 'never',
    requests && !marks.path && 'busy',
    !marks.path && touchesSelection(scene, edge) && 'near',
    dropEdge === edgeKey(edge) && 'drop-target',
  ];
  const width =
    requests && marks.traffic && !marks.path
      ? 1.5 + 4.5 * Math.sqrt(requests / marks.traffic.total)
      : undefined;
  return { className: classes.filter(Boolean).join(' '), width };
}
