// The main entry outside Fastly's compiler, where there are no `fastly:` modules.
import type { Service, ServiceOptions } from './runtime/types.ts';

export type { SandboxOptions, ServiceEvent } from './runtime/sdk.ts';
export type { Service, ServiceOptions } from './runtime/types.ts';

export function createService(_options?: ServiceOptions): Service {
  throw new Error(
    'createService runs only on Fastly Compute. Build this file with buildService from ' +
      '@edgeward/adapter-fastly/build, or run it with startService from @edgeward/adapter-fastly/testing.',
  );
}
