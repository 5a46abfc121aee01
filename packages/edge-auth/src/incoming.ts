import type { SignedRequest } from './request.ts';

/** What is read of a request from `node:http` or `node:http2`. */
export interface Incoming {
  method?: string | undefined;
  url?: string | undefined;
  /** Where Express, Connect and Fastify keep the target before a mount or a rewrite changes `url`. */
  originalUrl?: string;
  headers: Record<string, string | string[] | undefined>;
}

export function describeIncoming({ method = '', url = '', originalUrl, headers }: Incoming): SignedRequest {
  const get = (name: string): string | undefined => {
    const value = Object.hasOwn(headers, name) ? headers[name] : undefined;
    return Array.isArray(value) ? value.join(', ') : value;
  };
  return {
    method,
    authority: get(':authority') ?? get('host') ?? '',
    target: originalUrl ?? url,
    headers: { get },
  };
}
