import { createServer, request as httpRequest } from 'node:http';
import { pipeline } from 'node:stream';
import { createMemoryStore, createPackageCache, packageKey, withPackageCache } from '@edgeward/pkg-cache';
import { nodeBodies, sendPackage } from '@edgeward/pkg-cache/node';
import { listen, sample, sha256 } from './support.ts';

export const PATH = '/@s/p/-/p-1.0.0.tgz';
export const KEY = await packageKey(PATH);

function changed(headers, changes) {
  return Object.fromEntries(
    Object.entries({ ...headers, ...changes }).filter(([, value]) => value !== undefined),
  );
}

/** The two ways to host the protocol. Each gives a `fetch` for paths, in front of `origin`. */
export const HOSTS = {
  async 'the fetch wrapper'(origin, options) {
    const cached = withPackageCache(fetch, options);
    return (path, init) => cached(`${origin}${path}`, init);
  },

  async 'a relay of Node streams'(origin, options) {
    const cache = createPackageCache({ ...options, bodies: nodeBodies });
    const relay = createServer(async (request, response) => {
      const send = (changes) =>
        new Promise((resolve, reject) => {
          const init = {
            method: request.method,
            path: request.url,
            headers: changed(request.headers, changes),
          };
          httpRequest(origin, init, (body) =>
            resolve({ status: body.statusCode, header: (name) => body.headers[name], body }),
          )
            .on('error', reject)
            .end();
        });
      try {
        const result = await cache.handle({
          method: request.method,
          url: request.url,
          header: (name) => request.headers[name],
          send,
        });
        response.writeHead(result.status, changed(result.answer.body.headers, result.headers));
        if (result.body) pipeline(result.body, response, () => {});
        else response.end();
      } catch {
        response.destroy();
      }
    });
    const url = await listen(relay);
    return (path, init) => fetch(`${url}${path}`, init);
  },
};

/** An origin with one package and one token, behind an edge. Tests change its fields as they go. */
export async function startRig(
  host,
  { store = createMemoryStore(), item = sample(300_000), ...options } = {},
) {
  const rig = {
    store,
    item,
    /** The headers of each request that reached the origin, with its `url`. */
    seen: [],
    errors: [],
    packagesSent: 0,
    token: 'good',
    answer(request, response) {
      if (request.headers.authorization !== rig.token) return response.writeHead(401).end('no');
      return sendPackage(request, response, {
        ...rig.item,
        body() {
          rig.packagesSent++;
          return rig.item.bytes;
        },
      });
    },
    warm: () => store.put(KEY, rig.item.bytes, rig.item),
    fetch: (headers = {}, { path = PATH, ...init } = {}) =>
      viaEdge(path, { ...init, headers: { authorization: 'good', ...headers } }),
    async download(headers, init) {
      const response = await rig.fetch(headers, init);
      const bytes = Buffer.from(await response.arrayBuffer());
      const hit = response.headers.get('pkg-cache') === 'HIT';
      return {
        status: response.status,
        headers: Object.fromEntries(response.headers),
        cookies: response.headers.getSetCookie(),
        hit,
        size: bytes.length,
        digest: sha256(bytes),
      };
    },
  };
  const origin = await listen((request, response) => {
    rig.seen.push({ ...request.headers, url: request.url });
    rig.answer(request, response);
  });
  const viaEdge = await HOSTS[host](origin, {
    store,
    timeoutMs: 30_000,
    onError: (error) => rig.errors.push(error.code),
    ...options,
  });
  return rig;
}
