import type { Graph } from '@edgeward/graph-schema';
import { afterAll, afterEach, beforeAll, describe } from 'vitest';
import { decisionContract } from './contract/decisions.ts';
import { failureContract } from './contract/failures.ts';
import type { Ability, Harness } from './contract/harness.ts';
import { proxyContract } from './contract/proxying.ts';
import { signingContract } from './contract/signing.ts';
import { backend, graphOf } from './support/graphs.ts';
import { reserveClosedPort, send, startOrigin } from './support/http.ts';

export interface AdapterSetup {
  graph: Graph;
  /** By the names the gateway asks for: `compute_auth_key`, `challenge_key` and backends' own. */
  secrets: Record<string, string>;
  /** The same for the whole suite. The graph's backends already point at it: do not redirect them. */
  origin: { url: string; port: number };
}

/** Starts an adapter on loopback, trusting no proxy there, or gives a running one this setup. */
export type StartAdapter = (setup: AdapterSetup) => Promise<{ url: string; stop?(): Promise<void> | void }>;

/** What every adapter must do, over real HTTP. `lacks` gives a reason for each thing it cannot show. */
export function describeAdapterContract(
  name: string,
  start: StartAdapter,
  { lacks = {} }: { lacks?: Partial<Record<Ability, string>> } = {},
): void {
  describe(`adapter contract: ${name}`, () => {
    let running: Awaited<ReturnType<StartAdapter>> | undefined;
    let closed: Awaited<ReturnType<typeof reserveClosedPort>>;

    async function stop() {
      await running?.stop?.();
      running = undefined;
    }

    const harness = {
      can: (ability) => lacks[ability] === undefined,
      toOrigin: (data) => backend({ port: harness.origin.port, ...data }),
      async serve(steps, { secrets = {}, extra } = {}) {
        await stop();
        const graph = graphOf(steps, extra);
        const { url, port } = harness.origin;
        running = await start({ graph, secrets, origin: { url, port } });
        harness.url = running.url;
        return graph;
      },
      send: (path, ask) => send(harness.url, path, ask),
    } as Harness;

    beforeAll(async () => {
      harness.origin = await startOrigin();
      closed = await reserveClosedPort();
      harness.closedPort = closed.port;
    });
    afterEach(async () => {
      await stop();
      harness.origin.reset();
    });
    afterAll(async () => {
      await harness.origin.close();
      await closed.release();
    });

    describe('decisions', () => decisionContract(harness));
    describe('proxying', () => proxyContract(harness));
    describe('signing', () => signingContract(harness));
    describe('failures', () => failureContract(harness));
  });
}
