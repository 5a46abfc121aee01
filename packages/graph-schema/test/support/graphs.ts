import { checkGraph, GraphError } from '@edgeward/graph-schema';

/** A graph of the request and one more node, `n`. */
export const around = (type, data, more = {}) => ({
  settings: { onNoMatch: 'allow' },
  nodes: [
    { id: 'start', type: 'request', data: {} },
    { id: 'n', type, data },
  ],
  edges: [{ source: 'start', target: 'n' }],
  ...more,
});

export const found = (graph) => checkGraph(graph).map(({ severity, code }) => `${severity} ${code}`);

/** The first issue of the GraphError that `read` must throw. */
export function refusal(read) {
  try {
    read();
  } catch (error) {
    if (error instanceof GraphError) return error.issues[0];
    throw error;
  }
  throw new Error('It was not refused.');
}
