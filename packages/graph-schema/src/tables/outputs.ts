import type { GraphNode, NodeType } from '../types.ts';

export interface Output {
  /** An edge's `sourceHandle`. */
  name: string;
  label: string;
  /** Leaving it unconnected is normal, and does not end in `noMatch`. */
  optional?: boolean;
}

type Typed = Pick<GraphNode, 'type'> & { data?: object };

const output = (name: string, label: string = name): Output => ({ name, label });
const NEXT = [output('next')];
const LIMIT = [output('ok'), output('exceeded')];
const AFTER_ADDING = [output('score_out', 'next')];
const AFTER_LOG = [{ ...output('next'), optional: true }];
const AFTER_CHALLENGE = [{ ...output('next', 'passed'), optional: true }];
const NONE: Output[] = [];

const OUTPUTS: Record<NodeType, Output[] | ((data: Record<string, unknown>) => Output[])> = {
  request: [output('request', 'next')],
  condition: [output('true'), output('false')],
  ruleGroup: [output('match'), output('noMatch', 'no match')],
  listLookup: [output('found'), output('notFound', 'not found')],
  rateLimit: LIMIT,
  score: ({ operation }: Record<string, unknown>): Output[] =>
    operation === 'threshold' ? LIMIT : AFTER_ADDING,
  transform: [output('value_out', 'next')],
  header: NEXT,
  rewrite: NEXT,
  cache: NEXT,
  packageCache: NEXT,
  logging: [output('done', 'next')],
  action: ({ action }: Record<string, unknown>): Output[] =>
    action === 'log' ? AFTER_LOG : action === 'challenge' ? AFTER_CHALLENGE : NONE,
  redirect: NONE,
  backend: [{ ...output('error', 'unreachable'), optional: true }],
};

/** A node's outputs, which may depend on its data. A node of an unknown type has none. */
export function outputsOf(node: Typed): readonly Output[] {
  const outputs = Object.hasOwn(OUTPUTS, node.type) ? OUTPUTS[node.type] : NONE;
  return typeof outputs === 'function' ? outputs({ ...node.data }) : outputs;
}

/** The output that an edge with this `sourceHandle` leaves by, or `undefined` if it never runs. */
export function outputOfEdge(node: Typed, sourceHandle?: string | null): string | undefined {
  const outputs = outputsOf(node);
  if (outputs.length === 1 && !sourceHandle) return outputs[0]?.name;
  const handle = node.type === 'header' && sourceHandle === 'out' ? 'next' : sourceHandle;
  return outputs.find(({ name }: Output): boolean => name === handle)?.name;
}
