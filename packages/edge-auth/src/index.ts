export type { MiddlewareOptions, Refusal } from './guard.ts';
export { createMemoryReplayStore, type MemoryReplayStoreOptions, type ReplayStore } from './replay-store.ts';
export { EDGE_AUTH_HEADERS, type SignedRequest } from './request.ts';
export type { Secret } from './secret.ts';
export {
  createEdgeSigner,
  type EdgeSigner,
  type RequestToSign,
  type SignerOptions,
  signEdgeAuth,
} from './sign.ts';
export { createEdgeVerifier, type EdgeVerifier, type VerifierOptions } from './verifier.ts';
export {
  type PlainOptions,
  type RefusalReason,
  type Refused,
  type Verification,
  type Verified,
  verifyEdgeAuth,
} from './verify-plain.ts';
