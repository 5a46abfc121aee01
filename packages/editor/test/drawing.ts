import { createDrawer } from '../src/app/canvas/elements.ts';
import { NO_MARKS } from '../src/app/canvas/marks.ts';
import { boxOf, overlap } from '../src/app/model/geometry.ts';

export function overlapping(document) {
  const boxes = document.nodes.map((node) => ({ id: node.id, ...boxOf(document, node) }));
  return boxes.flatMap((a, index) =>
    boxes
      .slice(index + 1)
      .filter((b) => overlap(a, b))
      .map((b) => [a.id, b.id]),
  );
}

/** Points along an SVG path of lines and Bézier curves. */
function pointsOf(path: string) {
  const mix = (points, t) =>
    points.length === 1
      ? points[0]
      : mix(
          points
            .slice(1)
            .map(([x, y], at) => [x * t + points[at][0] * (1 - t), y * t + points[at][1] * (1 - t)]),
          t,
        );
  const parts = path
    .split(/[MLQC]/)
    .slice(1)
    .map((part) =>
      part
        .trim()
        .split(' ')
        .map((pair) => pair.split(',').map(Number)),
    );
  return parts
    .slice(1)
    .flatMap((part, at) =>
      Array.from({ length: 40 }, (_, step) => mix([parts[at].at(-1), ...part], step / 39)),
    );
}

/** The edges that pass under a node, where nobody could follow them. */
export function hiddenEdges(document) {
  const { nodes, edges } = createDrawer()({ document, marks: NO_MARKS });
  return edges.flatMap(({ source, target, data }) => {
    const points = pointsOf(data.path).map(([x, y]) => ({ x, y, width: 0, height: 0 }));
    return nodes
      .filter(({ position, width, height }) =>
        points.some((point) => overlap(point, { ...position, width, height }, -1)),
      )
      .map(({ id }) => `${source} > ${target} under ${id}`);
  });
}
