// node server.mjs start | token USER. The README lists the settings.
import { createServer } from 'node:http';
import { createDirectoryStore } from '@edgeward/pkg-cache/node';
import { createRegistry } from './registry.mjs';
import { openStorage } from './storage.mjs';

const { EDGEWARD_AUTH_SECRET: secret, PACKAGE_STORE, REGISTRY_DATA = 'data', PORT = '4873' } = process.env;
const [command, user] = process.argv.slice(2);

function fail(message) {
  console.error(message);
  process.exitCode = 2;
}

function start() {
  const registry = createRegistry({
    storage: openStorage(REGISTRY_DATA),
    secret,
    packageStore: PACKAGE_STORE ? createDirectoryStore(PACKAGE_STORE) : undefined,
    log: console.log,
  });
  const server = createServer(registry)
    .on('error', (error) => fail(`The registry cannot listen: ${error.message}`))
    .listen(Number(PORT), '127.0.0.1', () =>
      console.log(`Registry at http://127.0.0.1:${server.address().port}`),
    );
}

if (command === 'token' && user) console.log(openStorage(REGISTRY_DATA).issueToken(user));
else if (command !== 'start') fail('Usage: node server.mjs start | token USER');
else if (!secret?.trim()) fail('Set EDGEWARD_AUTH_SECRET to the secret that the edge signs with.');
else start();
