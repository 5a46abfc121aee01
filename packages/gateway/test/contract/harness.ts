import type { Graph } from '@edgeward/graph-schema';
import type { Step } from '../support/graphs.ts';
import type { Ask, Origin, Reply } from '../support/http.ts';

/** What a platform's local runtime may be unable to show. */
export type Ability = 'rate-limits' | 'websockets' | 'stale-retry' | 'abort' | 'timeouts' | 'failover';

export interface Harness {
  origin: Origin;
  closedPort: number;
  /** Of the adapter that `serve` last started. */
  url: string;
  can(ability: Ability): boolean;
  /** A backend node for `origin`. */
  toOrigin(data?: object): Step;
  serve(
    steps: Step[],
    options?: { secrets?: Record<string, string>; extra?: Partial<Graph> },
  ): Promise<Graph>;
  send(path: string, ask?: Ask): Promise<Reply>;
}
