import type { Socket } from 'node:net';
import { type buildConnector, Client } from 'undici';
import { ignore } from '../body.ts';
import { DEFAULTS, type Endpoint, LONGEST_TIMER } from './endpoint.ts';

const MAX_RESPONSE_HEADER_BYTES = 128 * 1024;

/** undici's timers tick twice a second. They are the backstop; `Exchange` times a backend's own values. */
const TIMER_SLACK = 1000;

/** One socket to a backend, and the undici client that speaks HTTP on it and on no other. */
export class Connection {
  readonly socket: Socket;
  readonly client: Client;
  readonly openedAt = Date.now();
  uses = 0;
  /** undici takes a reset for the end of a body with no stated length. This tells them apart. */
  broken = false;

  constructor(socket: Socket, endpoint: Endpoint) {
    this.socket = socket;
    socket.on('error', (): void => {
      this.broken = true;
    });
    const idle = Math.min(endpoint.keepaliveTime || DEFAULTS.keepaliveTime, LONGEST_TIMER);
    let handedOver = false;
    // The scheme and host are never used: the socket is open already, and every request names its Host.
    this.client = new Client('http://backend.invalid', {
      connect(_options: buildConnector.Options, done: buildConnector.Callback): void {
        const usable = !handedOver && !socket.destroyed;
        handedOver = true;
        queueMicrotask(() => (usable ? done(null, socket) : done(new Error('the connection closed'), null)));
      },
      maxHeaderSize: MAX_RESPONSE_HEADER_BYTES,
      headersTimeout: Math.ceil(endpoint.firstByteTimeout || DEFAULTS.firstByteTimeout) + TIMER_SLACK,
      bodyTimeout: Math.ceil(endpoint.betweenBytesTimeout || DEFAULTS.betweenBytesTimeout) + TIMER_SLACK,
      keepAliveTimeout: idle,
      keepAliveMaxTimeout: endpoint.keepaliveTime ? idle : 60_000,
      keepAliveTimeoutThreshold: 1000,
    });
  }

  destroy(): void {
    this.client.destroy(ignore);
    this.socket.destroy();
  }
}
