import type { Backend } from '@edgeward/graph-schema';
import type { Patterns } from '../rules/patterns.ts';
import type { Scope } from '../rules/scope.ts';

/** What compiling one node may draw on. */
export interface Context {
  scope: Scope;
  patterns: Patterns;
  /** By node id. */
  backends: ReadonlyMap<string, Backend>;
  defaultBackend: Backend | undefined;
}
