import { type Backend, defaultBackendOf, type Graph, resolveBackend } from '@edgeward/graph-schema';
import { re2jsEngine } from '../re2js.ts';
import { Matchers } from '../rules/matchers.ts';
import { Patterns } from '../rules/patterns.ts';
import { Scope } from '../rules/scope.ts';
import type { CompileOptions } from '../types.ts';

/** What compiling one node may draw on. */
export interface Context {
  scope: Scope;
  patterns: Patterns;
  matchers: Matchers;
  /** By node id. */
  backends: ReadonlyMap<string, Backend>;
  defaultBackend: Backend | undefined;
}

export function contextOf(
  graph: Graph,
  { regexEngine = re2jsEngine, lazy = false }: CompileOptions,
): Context {
  const backends = new Map<string, Backend>();
  for (const node of graph.nodes) {
    if (node.type === 'backend') backends.set(node.id, Object.freeze(resolveBackend(node)));
  }
  const patterns = new Patterns(regexEngine, lazy);
  return {
    scope: new Scope(graph),
    patterns,
    matchers: new Matchers(patterns, lazy),
    backends,
    defaultBackend: backends.get(defaultBackendOf(graph)?.id ?? ''),
  };
}
