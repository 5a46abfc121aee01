import type { GatewayResponse, Warning } from '@edgeward/gateway';
import type { NodeBody } from '../body.ts';
import type { Engine } from '../engine.ts';
import { DEFAULT_PORT, LOOPBACK, resolveLimits, type ServeOptions } from '../options.ts';
import { type Listener, listen } from './listener.ts';
import type { NodeRequest } from './request.ts';
import { respond } from './respond.ts';

/** Listens as the options say, and lets the gateway answer every request. */
export function listenFor(
  gateway: Engine['gateway'],
  { host = LOOPBACK, port = DEFAULT_PORT, tls, limits }: ServeOptions,
  warn: (warning: Warning) => void,
): Promise<Listener> {
  return listen({ host, port, tls, limits: resolveLimits(limits), warn }, (request: NodeRequest): void => {
    const answer = gateway.handle(request);
    if (answer instanceof Promise) answer.then((ready: GatewayResponse<NodeBody>) => respond(request, ready));
    else respond(request, answer);
  });
}
