import { createEdgeSigner } from '../../src/index.ts';

export const SECRET = 'a secret for tests';
export const NOW = 1_800_000_000_000;
export const DIGEST = 'ab'.repeat(32);

/** A request as an edge in bound mode sends it. */
export async function signed(
  request = {},
  now = NOW,
  signer = createEdgeSigner({ secret: SECRET, pop: 'LHR' }),
) {
  const whole = {
    method: 'GET',
    authority: 'app.test',
    target: '/a/b?c=1',
    clientIp: '192.0.2.7',
    ...request,
  };
  const added = Object.fromEntries(await signer.bound(whole, now));
  return { ...whole, headers: { host: whole.authority, ...whole.headers, ...added } };
}

/** A header given as `undefined` is removed. */
export function withHeaders(request, changes) {
  const entries = Object.entries({ ...request.headers, ...changes });
  return { ...request, headers: Object.fromEntries(entries.filter(([, value]) => value !== undefined)) };
}
