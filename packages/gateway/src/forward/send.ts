import type { EdgeSigner } from '@edgeward/edge-auth';
import type { Exchange } from '../exchange.ts';
import { isPromise } from '../maybe.ts';
import type { BackendRequest, BackendResponse, HeaderList, SendError, SendFailure } from '../platform.ts';
import { sign } from './signing.ts';

const IDEMPOTENT: ReadonlySet<string> = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);

/** By shape, because an adapter and the gateway may each hold a copy of the class (ESM and CommonJS). */
export function failureOf(error: unknown): SendFailure {
  return (error as Partial<SendError> | undefined)?.failure ?? 'broken';
}

export function signAndSend<Body>(
  exchange: Exchange<Body>,
  outgoing: BackendRequest<Body>,
  signer: EdgeSigner | undefined,
): Promise<BackendResponse<Body>> {
  const send = (headers: HeaderList): Promise<BackendResponse<Body>> => {
    outgoing.headers = headers;
    return exchange.context.platform.send(outgoing, exchange.request);
  };
  const headers = signer ? sign(exchange, outgoing, signer) : outgoing.headers;
  const sent = isPromise(headers) ? headers.then(send) : send(headers);
  if (outgoing.body !== undefined || !IDEMPOTENT.has(outgoing.method)) return sent;

  // A server may close an idle connection just as it is reused. Such a request is safe to send again.
  return sent.catch(async (error: unknown): Promise<BackendResponse<Body>> => {
    if (failureOf(error) !== 'stale-connection') throw error;
    const headers = (await outgoing.signAgain?.()) ?? outgoing.headers;
    return exchange.context.platform.send({ ...outgoing, headers }, exchange.request);
  });
}
