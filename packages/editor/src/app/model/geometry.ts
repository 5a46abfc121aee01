import {
  createMemo,
  edgesBySource,
  isRecord,
  mapNodes,
  nodesById,
  type Point,
  type RawDocument,
  type RawNode,
  remembered,
} from './document.ts';
import { outputOf, outputsFor, passOutput, sentenceOf } from './node-info.ts';

// Sizes are worked out rather than measured, so layout needs no browser and unseen nodes need no DOM.
export const NODE_WIDTH = 216;
export const REQUEST_WIDTH = 148;
export const INPUT_Y = 19;
export const COLUMN_PITCH = NODE_WIDTH + 72;
export const ROW_GAP = 44;
/** The least between two rows that leaves room for an edge. */
const EDGE_GAP = 24;
const ABOVE_OUTPUTS = 40;
const LINE_HEIGHT = 18;
const OUTPUT_HEIGHT = 20;
const BELOW_OUTPUTS = 6;
const LINE_CHARACTERS = 27;
const MAX_LINES = 4;

export interface Box extends Point {
  width: number;
  height: number;
}

export function positionOf(node: RawNode): Point | undefined {
  const { position } = node;
  const isPoint = isRecord(position) && Number.isFinite(position.x) && Number.isFinite(position.y);
  return isPoint ? (position as unknown as Point) : undefined;
}

export const linesOf = remembered((node: RawNode): number => {
  let lines = 1;
  let used = -1;
  for (const word of sentenceOf(node).slice(0, 200).split(' ')) {
    // Capitals and digits are wider than the average letter.
    const width = word.length + 0.25 * word.replace(/[^A-Z0-9mw]/g, '').length;
    if (used > 0 && used + 1 + width > LINE_CHARACTERS) [lines, used] = [lines + 1, -1];
    for (used += 1 + width; used > LINE_CHARACTERS; used -= LINE_CHARACTERS) lines++;
  }
  return Math.min(lines, MAX_LINES);
});

/** The output that traffic goes on by. For an allow-list that is the match, since the other leads to an ending. */
export function onwardOutput(document: RawDocument, node: RawNode): string | undefined {
  const passing = passOutput(node);
  const edges = edgesBySource(document).get(node.id);
  if (edges?.length !== 2) return passing;
  const [onward, other] = edges.filter(({ target }) => {
    const next = nodesById(document).get(target);
    return next && outputsFor(next).length > 0;
  });
  return onward && !other ? outputOf(node, onward) : passing;
}

/** The node's outputs, and after them any that its edges name wrongly, so that no edge is hidden. */
export function drawnOutputs(document: RawDocument, node: RawNode): string[] {
  const named = (edgesBySource(document).get(node.id) ?? []).map((edge) => outputOf(node, edge));
  // The way onward is last, so that its edge down the page crosses no other.
  const onward = onwardOutput(document, node);
  const isOnward = (output: string): number => Number(output === onward);
  return [...new Set([...outputsFor(node).toSorted((a, b) => isOnward(a) - isOnward(b)), ...named])];
}

export function outputY(node: RawNode, index: number): number {
  return ABOVE_OUTPUTS + linesOf(node) * LINE_HEIGHT + (index + 0.5) * OUTPUT_HEIGHT;
}

const keptBox = createMemo<Readonly<Box>>();

export function boxOf(document: RawDocument, node: RawNode): Readonly<Box> {
  return keptBox(node, [edgesBySource(document).get(node.id)], () => {
    const { x, y } = positionOf(node) ?? { x: 0, y: 0 };
    const height = outputY(node, drawnOutputs(document, node).length - 0.5) + BELOW_OUTPUTS;
    return { x, y, width: node.type === 'request' ? REQUEST_WIDTH : NODE_WIDTH, height };
  });
}

export function boundsOf(document: RawDocument, nodes: readonly RawNode[] = document.nodes): Box {
  const boxes = nodes.map((node) => boxOf(document, node));
  if (boxes.length === 0) return { x: 0, y: 0, width: 0, height: 0 };
  const x = Math.min(...boxes.map((box) => box.x));
  const y = Math.min(...boxes.map((box) => box.y));
  const width = Math.max(...boxes.map((box) => box.x + box.width)) - x;
  return { x, y, width, height: Math.max(...boxes.map((box) => box.y + box.height)) - y };
}

export function overlap(a: Box, b: Box, margin = 0): boolean {
  return (
    a.x < b.x + b.width + margin &&
    b.x < a.x + a.width + margin &&
    a.y < b.y + b.height + margin &&
    b.y < a.y + a.height + margin
  );
}

export function moveNodes(document: RawDocument, positions: ReadonlyMap<string, Point>): RawDocument {
  return mapNodes(document, (node) => {
    const wanted = positions.get(node.id);
    if (!wanted) return node;
    const position = { x: Math.round(wanted.x), y: Math.round(wanted.y) };
    const old = positionOf(node);
    return old?.x === position.x && old.y === position.y ? node : { ...node, position };
  });
}

/** Pushes down whatever lies under the given nodes, along with everything below that. */
export function makeRoom(document: RawDocument, ids: readonly string[]): RawDocument {
  const fixed = ids.flatMap((id) => nodesById(document).get(id) ?? []);
  const room = boundsOf(document, fixed);
  const others = document.nodes.filter((node) => !fixed.includes(node));
  return pushBelow(document, boxesOf(document, others), room, (box) => overlap(box, room, 12));
}

/** After a node has grown, pushes down what it has come too close to for an edge to pass between them. */
export function makeRoomBelow(document: RawDocument, grown: RawNode): RawDocument {
  const room = boxOf(document, grown);
  const gap = { ...room, y: room.y + room.height, height: EDGE_GAP };
  const lower = boxesOf(document, document.nodes).filter((box) => box.y > room.y);
  return pushBelow(document, lower, room, (box) => overlap(box, gap));
}

type NamedBox = Box & { id: string };

function boxesOf(document: RawDocument, nodes: RawNode[]): NamedBox[] {
  return nodes.map((node) => ({ id: node.id, ...boxOf(document, node) }));
}

function pushBelow(
  document: RawDocument,
  boxes: NamedBox[],
  room: Box,
  isInTheWay: (box: Box) => boolean,
): RawDocument {
  const covered = boxes.filter(isInTheWay);
  if (covered.length === 0) return document;
  const top = Math.min(...covered.map((box) => box.y));
  const distance = room.y + room.height + ROW_GAP - top;
  const pushed = boxes.filter((box) => box.y >= top);
  return moveNodes(document, new Map(pushed.map(({ id, x, y }) => [id, { x, y: y + distance }])));
}

/** The first place at or below `box` where it covers nothing. */
export function freeSpot(document: RawDocument, box: Box): Point {
  const boxes = document.nodes.map((node) => boxOf(document, node)).sort((a, b) => a.y - b.y);
  let { y } = box;
  for (const other of boxes) if (overlap({ ...box, y }, other, 12)) y = other.y + other.height + ROW_GAP;
  return { x: box.x, y };
}
