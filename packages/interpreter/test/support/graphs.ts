import { compile } from '@edgeward/interpreter';

export const node = (id, type, data = {}) => ({ id, type, data });
export const edge = (source, sourceHandle, target) => ({ source, sourceHandle, target });
export const when = (field, operator, value?, more = {}) => ({ field, operator, value, ...more });
export const ORIGIN = node('origin', 'backend', { name: 'origin', host: 'origin.example' });
export const DENY = node('deny', 'action', { action: 'block' });

/** The request, then nodes that each have one output, then the backend. */
export function through(...steps) {
  const nodes = [node('start', 'request'), ...steps.map(([type, data], i) => node(`n${i}`, type, data))];
  const last = nodes.at(-1);
  if (last.type !== 'redirect' && !['block', 'allow', 'redirect'].includes(last.data.action))
    nodes.push(ORIGIN);
  return { nodes, edges: nodes.slice(1).map(({ id }, i) => ({ source: nodes[i].id, target: id })) };
}

/** A chain of blocking rules `r0`, `r1`...; each is a condition, or a rule group's data. */
export function blocking(...rules) {
  const groups = rules.map((rule, i) =>
    node(`r${i}`, 'ruleGroup', rule.conditions ? rule : { conditions: [rule] }),
  );
  return {
    nodes: [node('start', 'request'), ...groups, DENY, ORIGIN],
    edges: [
      edge('start', 'request', 'r0'),
      ...groups.flatMap(({ id }, i) => [
        edge(id, 'match', 'deny'),
        edge(id, 'noMatch', groups[i + 1]?.id ?? 'origin'),
      ]),
    ],
  };
}

export function decide(graph, request, options?) {
  return compile(graph).evaluate(
    typeof request === 'string' ? { url: request } : { url: '/', ...request },
    options,
  );
}

export const matches = (condition, request) => decide(blocking(condition), request).ruleId === 'r0';

/** One rate limit, of five a minute unless told otherwise, that answers 429. */
export function limited(data) {
  return {
    nodes: [
      node('start', 'request'),
      node('limit', 'rateLimit', { limit: 5, windowUnit: 'minute', ...data }),
      node('slow', 'action', { action: 'block', statusCode: 429 }),
      ORIGIN,
    ],
    edges: [
      edge('start', 'request', 'limit'),
      edge('limit', 'exceeded', 'slow'),
      edge('limit', 'ok', 'origin'),
    ],
  };
}
