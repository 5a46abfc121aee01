import { createEdgeSigner, type EdgeSigner } from '@edgeward/edge-auth';
import type { Backend } from '@edgeward/graph-schema';
import { type Context, REPEAT_WARNING_MS } from '../context.ts';
import { type Exchange, Refusal } from '../exchange.ts';
import { getHeader } from '../headers.ts';
import { isPromise } from '../maybe.ts';
import { type BackendRequest, DEFAULT_AUTH_SECRET, type HeaderList, type MaybePromise } from '../platform.ts';
import { messageOf } from '../warnings.ts';

const MAX_SIGNERS = 1024;

/** `undefined` only if nobody has asked for signing. A secret that is wanted and not found refuses. */
export function signerFor<Body>(
  context: Context<Body>,
  backend: Backend | undefined,
): MaybePromise<EdgeSigner | undefined> {
  try {
    const secret =
      backend?.edgeAuthSecret || context.platform.secret(backend?.edgeAuthSecretName || DEFAULT_AUTH_SECRET);
    if (!isPromise(secret)) return signerWith(context, backend, secret);
    return secret
      .then((found: string | undefined): EdgeSigner | undefined => signerWith(context, backend, found))
      .catch((error: unknown): never => refuse(context, backend, error));
  } catch (error) {
    return refuse(context, backend, error);
  }
}

function signerWith<Body>(
  { signers, pop }: Context<Body>,
  backend: Backend | undefined,
  secret: string | undefined,
): EdgeSigner | undefined {
  if (secret === undefined) {
    if (backend?.edgeAuthSecretName) throw new Error(`the secret "${backend.edgeAuthSecretName}" is not set`);
    if (backend?.edgeAuthMode === 'bound') throw new Error('bound mode needs a secret, and none is set');
    return undefined;
  }
  let signer = signers.get(secret);
  if (!signer) {
    if (signers.size >= MAX_SIGNERS) signers.clear();
    signer = createEdgeSigner({ secret, pop: pop() });
    signers.set(secret, signer);
  }
  return signer;
}

function refuse<Body>(context: Context<Body>, backend: Backend | undefined, cause: unknown): never {
  const destination = backend ? `backend "${backend.name}"` : 'the default origin';
  context.warn(
    {
      code: 'cannot-sign',
      message: `Requests for ${destination} get 503, because they cannot be signed: ${messageOf(cause)}`,
      nodeIds: backend && [backend.nodeId],
    },
    REPEAT_WARNING_MS,
  );
  throw new Refusal(503, 'cannot-sign', 'Service unavailable');
}

/** Signs a request that is otherwise final, and lets it be signed again later. */
export function sign<Body>(
  exchange: Exchange<Body>,
  outgoing: BackendRequest<Body>,
  signer: EdgeSigner,
): MaybePromise<HeaderList> {
  const unsigned = outgoing.headers;
  const { now } = exchange.context;
  outgoing.signAgain = (): MaybePromise<HeaderList> => {
    if (outgoing.backend?.edgeAuthMode === 'bound') return signBound(exchange, outgoing, unsigned, signer);
    const value = signer.plain(now());
    if (typeof value === 'string') return [...unsigned, 'edge-auth', value];
    return value.then((ready: string): HeaderList => [...unsigned, 'edge-auth', ready]);
  };
  return outgoing.signAgain();
}

async function signBound<Body>(
  { clientIp, context }: Exchange<Body>,
  { method, host, target }: BackendRequest<Body>,
  unsigned: HeaderList,
  signer: EdgeSigner,
): Promise<HeaderList> {
  const headers = { get: (name: string): string | undefined => getHeader(unsigned, name) };
  const added = await signer.bound({ method, authority: host, target, headers, clientIp }, context.now());
  return unsigned.concat(...added);
}
