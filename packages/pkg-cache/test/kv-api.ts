import { collect, listen } from './support.ts';

/** The key routes of Fastly's KV API on loopback, with binary values and metadata. */
export async function startKvApi() {
  const api = {
    token: 'token-Qx7',
    storeId: 'store1',
    entries: new Map(),
    writes: 0,
    /** `[status, headers, body]` for the next writes, in place of the real answers. */
    faults: [],
    endpoint: await listen(async (request, response) => {
      const body = await collect(request);
      const [, storeId, key, query] = /^\/resources\/stores\/kv\/([^/]+)\/keys\/([^?]+)(.*)$/.exec(
        request.url,
      );
      const answer = (status, headers = {}, content = '') => response.writeHead(status, headers).end(content);
      if (request.headers['fastly-key'] !== api.token)
        return answer(401, {}, '{"msg":"Invalid credentials"}');
      if (storeId !== api.storeId) return answer(404);
      if (request.method === 'PUT') {
        api.writes++;
        if (api.faults.length > 0) return answer(...api.faults.shift());
        api.entries.set(key, { body, metadata: request.headers.metadata });
        return answer(200);
      }
      if (request.method === 'DELETE')
        return answer(api.entries.delete(key) || query === '?force=true' ? 204 : 404);
      const entry = api.entries.get(key);
      return entry
        ? answer(200, entry.metadata ? { metadata: entry.metadata } : {}, entry.body)
        : answer(404);
    }),
  };
  return api;
}
