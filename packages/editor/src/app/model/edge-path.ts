import type { Point } from './document.ts';

const STUB = 18;
/** An edge that skips rows runs further out, so it is not mistaken for the one to the next row. */
const LONG_STUB = 29;
const NEXT_ROW = 170;
const CORNER = 9;
const ARROW = 8;
/** Curves that climb further than this would smear together. */
const MAX_CLIMB = 200;
const LANES = [12, 20, 28];

/**
 * An SVG path from an output on a node's right side. A target further right is entered from the left, and
 * one below from the top, so a chain of rules reads down the page like a list.
 */
export function routeEdge(from: Point, target: Point & { width: number; inputY: number }): string {
  const left = { x: target.x - ARROW, y: target.y + target.inputY };
  // Edges from many rules to one ending share a trunk. Different endings tend to get different lanes.
  const trunk = left.x - (LANES[Math.abs(Math.round(target.y / 7)) % LANES.length] ?? 0);
  if (Math.abs(left.y - from.y) > MAX_CLIMB && trunk > from.x + STUB)
    return rounded([from, { x: trunk, y: from.y }, { x: trunk, y: left.y }, left]);
  if (left.x >= from.x) {
    const reach = Math.max(Math.min(24, left.x - from.x + 8), Math.min((left.x - from.x) / 2, 160));
    return `M${from.x},${from.y} C${from.x + reach},${from.y} ${left.x - reach},${left.y} ${left.x},${left.y}`;
  }
  const isBelow = target.y >= from.y + 40;
  const stub = target.y - from.y > NEXT_ROW ? LONG_STUB : STUB;
  const gutter = (isBelow ? from.x : Math.max(from.x, target.x + target.width)) + stub;
  const centre = target.x + target.width / 2;
  // Where the rows are close, the edge keeps clear of the node that it leaves.
  const above = target.y - (isBelow ? Math.max(16, Math.min(24, target.y - from.y - 26)) : 24);
  const corners = [
    { x: gutter, y: from.y },
    { x: gutter, y: above },
    { x: centre, y: above },
  ];
  return rounded([from, ...corners, { x: centre, y: target.y - ARROW }]);
}

function rounded(points: Point[]): string {
  return points
    .map((point, index) => {
      const [before, after] = [points[index - 1], points[index + 1]];
      if (!before || !after) return `${before ? 'L' : 'M'}${point.x},${point.y}`;
      return `L${towards(point, before)} Q${point.x},${point.y} ${towards(point, after)}`;
    })
    .join(' ');
}

function towards(from: Point, to: Point): string {
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  const share = Math.min(CORNER, length / 2) / length;
  return `${from.x + (to.x - from.x) * share},${from.y + (to.y - from.y) * share}`;
}
