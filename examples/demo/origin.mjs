// The application behind the edge. `edgeAuth` is all that an origin has to add.
import { createServer } from 'node:http';
import { EDGE_AUTH_HEADERS } from '@edgeward/edge-auth';
import { edgeAuth } from '@edgeward/edge-auth/node';

function answer(request) {
  // Plays a careless debug page, so that there is a genuine signature to misuse.
  if (request.url === '/leak') {
    return ['host', ...EDGE_AUTH_HEADERS].map((name) => `${name}: ${request.headers[name]}\n`).join('');
  }
  return `Hello from the origin. The edge vouches that you are ${request.edgeAuth.clientIp}.\n`;
}

export function createOrigin(secret) {
  const guard = edgeAuth({
    secrets: secret,
    mode: 'bound',
    // The default is 2. This leaves time to copy the leaked headers by hand.
    toleranceSeconds: 60,
    onRefused: ({ method, path, reason }) =>
      console.log(`The origin refused ${method} ${JSON.stringify(path)}: ${reason}`),
  });
  return createServer((request, response) =>
    guard(request, response, () => {
      response.writeHead(200, { 'content-type': 'text/plain; charset=utf-8', 'cache-control': 'no-store' });
      response.end(answer(request));
    }),
  );
}
