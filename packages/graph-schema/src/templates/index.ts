import { adminAllowlist, geoBlock, maintenance, requireApiKey } from './access.ts';
import { injectionSignatures } from './injection.ts';
import type { Template } from './parts.ts';
import { apiRateLimit, bots, loginRateLimit } from './rate-limits.ts';
import { redirects, routing } from './routing.ts';
import { scannerPaths } from './scanner-paths.ts';
import { starter } from './starter.ts';

export type { Template };

/** Graphs to start from. They share parts, so copy one with `structuredClone` before changing it. */
export const TEMPLATES: readonly Template[] = [
  starter,
  adminAllowlist,
  loginRateLimit,
  apiRateLimit,
  geoBlock,
  bots,
  scannerPaths,
  injectionSignatures,
  requireApiKey,
  redirects,
  maintenance,
  routing,
];
