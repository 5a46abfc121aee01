import {
  type Backend,
  defaultBackendOf,
  type Graph,
  type GraphNode,
  type NodeType,
  parseGraph,
  resolveBackend,
} from '@edgeward/graph-schema';
import { indexRuns } from './optimize/runs.ts';
import { createProgram } from './program.ts';
import { re2jsEngine } from './re2js.ts';
import { Matchers } from './rules/matchers.ts';
import { Patterns } from './rules/patterns.ts';
import { Scope } from './rules/scope.ts';
import { compileSteps } from './steps/steps.ts';
import type { CompileOptions, Needs, Program } from './types.ts';

/** Validates a graph and compiles it, once, for any number of requests. Throws `GraphError`. */
export function compile(source: Graph, options: CompileOptions = {}): Program {
  const { regexEngine = re2jsEngine, validated = false, lazy = false, optimize = true } = options;
  const graph = validated ? source : parseGraph(source);
  const backends = new Map<string, Backend>();
  for (const node of graph.nodes) {
    if (node.type === 'backend') backends.set(node.id, Object.freeze(resolveBackend(node)));
  }
  const defaultBackend = backends.get(defaultBackendOf(graph)?.id ?? '');
  const scope = new Scope(graph);
  const patterns = new Patterns(regexEngine, lazy);
  const steps = compileSteps({ scope, patterns, backends, defaultBackend }, new Matchers(patterns, lazy));
  if (optimize) indexRuns(steps);
  const settings = { ...graph.settings };
  return createProgram({
    steps,
    needs: needsOf(scope),
    backends: [...backends.values()],
    defaultBackend,
    settings,
  });
}

function needsOf({ graph: { nodes }, facts, headers, readsBody }: Scope): Needs {
  const has = (type: NodeType): boolean => nodes.some((node: GraphNode): boolean => node.type === type);
  return {
    facts,
    headers,
    body: readsBody,
    challenge: nodes.some(
      (node: GraphNode): boolean => node.type === 'action' && node.data.action === 'challenge',
    ),
    rateLimit: has('rateLimit'),
    cache: has('cache'),
    packageCache: has('packageCache'),
  };
}
