import type { Graph } from '@edgeward/graph-schema';

/** A node, and the chains that hang from outputs other than the one the main chain follows. */
export interface Step {
  type: string;
  data: Record<string, unknown>;
  id?: string;
  /** The output that leads to the next step. */
  onward?: string;
  branches?: Record<string, Step[]>;
}

/** Builds a graph from a chain of steps. */
export function graphOf(steps: Step[], extra: Partial<Graph> = {}): Graph {
  const nodes = [{ id: 'request', type: 'request', data: {} }];
  const edges: Graph['edges'] = [];
  function link(source: string, sourceHandle: string | undefined, [step, ...rest]: Step[]) {
    if (!step) return;
    const id = step.id ?? `${step.type}-${nodes.length}`;
    nodes.push({ id, type: step.type, data: step.data });
    edges.push({ source, target: id, ...(sourceHandle && { sourceHandle }) });
    for (const [output, chain] of Object.entries(step.branches ?? {})) link(id, output, chain);
    link(id, step.onward, rest);
  }
  link('request', undefined, steps);
  return { nodes, edges, ...extra } as Graph;
}

export const when = (field: string, operator: string, value: unknown, ...matched: Step[]): Step => ({
  type: 'condition',
  data: { field, operator, ...(value !== undefined && { value }) },
  onward: 'false',
  branches: { true: matched },
});

export const limit = (data: object, ...exceeded: Step[]): Step => ({
  type: 'rateLimit',
  data: { windowUnit: 'minute', keyBy: 'ip', ...data },
  onward: 'ok',
  branches: { exceeded },
});

export const backend = (data: object, ...onError: Step[]): Step => ({
  type: 'backend',
  data: { name: 'origin', host: '127.0.0.1', useTLS: false, ...data },
  branches: { error: onError },
});

export const header = (operation: string, name: string, value?: string, target = 'request'): Step => ({
  type: 'header',
  data: { operation, name, target, ...(value !== undefined && { value }) },
  onward: 'next',
});

export const node = (type: string, data: Record<string, unknown> = {}): Step => ({ type, data });
export const block = (data: object = {}): Step => node('action', { action: 'block', ...data });
export const allow = (): Step => node('action', { action: 'allow' });
export const challenge = (): Step => ({ ...node('action', { action: 'challenge' }), onward: 'next' });
export const named = (id: string, step: Step): Step => ({ ...step, id });
