import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { startService, type TestService } from '@edgeward/adapter-fastly/testing';
import { afterAll, beforeAll, describe } from 'vitest';
import { describeAdapterContract } from '../../gateway/test/adapter-contract.ts';
import { deployed } from './support/stored.ts';
import { backendTests } from './viceroy/backends.ts';
import { wireTests } from './viceroy/wire.ts';

let service: TestService;
let originPort: number | undefined;

// A WebSocket needs a backend that is declared before Viceroy starts, which is before the suite has an origin.
const relay = createServer((client) => {
  if (originPort === undefined) return void client.destroy();
  const origin = connect(originPort, '127.0.0.1');
  for (const [from, to] of [
    [client, origin],
    [origin, client],
  ]) {
    from.on('error', () => to.destroy()).pipe(to);
  }
});

beforeAll(async () => {
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  service = await startService({
    origins: { origin: `http://127.0.0.1:${(relay.address() as AddressInfo).port}` },
    configStores: { vce_shared_secret: {} },
  });
});
afterAll(async () => {
  await service?.stop();
  relay.close();
});

async function serve(graph, secrets = {}) {
  await service.setConfigStore('security_rules', (await deployed(graph)).config);
  await service.setConfigStore('vce_shared_secret', secrets);
  return service;
}

describeAdapterContract(
  'Fastly, under Viceroy',
  async ({ graph, secrets, origin }) => {
    originPort = origin.port;
    return { url: (await serve(graph, secrets)).url };
  },
  {
    lacks: {
      'rate-limits': "Viceroy's counters always read 0",
      'stale-retry': 'Viceroy never reuses a connection to a backend',
      failover: 'Viceroy does not say whether a failed POST was sent',
    },
  },
);

describe('backends', () => backendTests(serve));
describe('on the wire', () => wireTests(serve));
