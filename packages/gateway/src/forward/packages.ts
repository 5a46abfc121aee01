import type { EdgeSigner } from '@edgeward/edge-auth';
import {
  createPackageCache,
  type HeaderChanges,
  type OriginAnswer,
  type PackageCache,
  type PackageCacheError,
} from '@edgeward/pkg-cache';
import { type Context, REPEAT_WARNING_MS } from '../context.ts';
import type { Exchange } from '../exchange.ts';
import { getHeader, removeHeader, withLowerCaseNames } from '../headers.ts';
import type { BackendRequest, BackendResponse, HeaderList } from '../platform.ts';
import { messageOf } from '../warnings.ts';
import { signAndSend } from './send.ts';

interface Answer<Body> extends OriginAnswer<Body> {
  headers: HeaderList;
}

/** A store that is missing or broken means an ordinary download from the origin. */
export function packageCacheFor<Body>(
  context: Context<Body>,
  name: string | undefined,
): PackageCache<Body> | undefined {
  const { platform, packageCaches, options } = context;
  if (!platform.packages) return undefined;
  const warn = (code: string, message: string): void =>
    context.warn({ code: `package-${code}`, message: `Package cache: ${message}` }, REPEAT_WARNING_MS);
  try {
    const store = platform.packages.store(name);
    if (!store) throw new Error('there is no such store');
    let cache = packageCaches.get(store);
    if (!cache) {
      cache = createPackageCache({
        store,
        bodies: platform.packages.bodies,
        fill: options.fillPackageCache,
        onError: (error: PackageCacheError, path: string): void =>
          warn(error.code, `${JSON.stringify(path)}: ${error.message}`),
      });
      packageCaches.set(store, cache);
    }
    return cache;
  } catch (error) {
    const store = name ? `the store "${name}"` : 'the default store';
    warn(
      'store-missing',
      `${store} cannot be opened (${messageOf(error)}), so the origin sends every package.`,
    );
    return undefined;
  }
}

export async function sendThroughPackageCache<Body>(
  exchange: Exchange<Body>,
  outgoing: BackendRequest<Body>,
  signer: EdgeSigner | undefined,
  cache: PackageCache<Body>,
): Promise<BackendResponse<Body>> {
  const { platform } = exchange.context;
  const result = await cache.handle<Answer<Body>>({
    method: outgoing.method,
    url: exchange.url,
    header: (name: string): string | undefined => exchange.get(name),
    waitUntil: (work: Promise<void>): void => platform.waitUntil?.(work, exchange.request),
    async send(changes: HeaderChanges): Promise<Answer<Body>> {
      const changed = { ...outgoing, headers: withChanges(outgoing.headers, changes) };
      const { status, headers: received, body } = await signAndSend(exchange, changed, signer);
      const headers = withLowerCaseNames(received);
      const header = (name: string): string | undefined => getHeader(headers, name);
      return { status, headers, header, body: body ?? null };
    },
  });
  exchange.packageCache = result.outcome === 'hit' ? 'hit' : 'miss';
  if (result.outcome === 'error') exchange.fail('unexpected-hit');
  const headers = withChanges(result.answer.headers, result.headers);
  return { status: result.status, headers, body: result.body ?? undefined };
}

function withChanges(original: HeaderList, changes: HeaderChanges): HeaderList {
  const headers = original.slice();
  for (const [name, value] of Object.entries(changes)) {
    removeHeader(headers, name);
    if (value !== undefined) headers.push(name, value);
  }
  return headers;
}
