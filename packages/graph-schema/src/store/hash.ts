// WebCrypto refuses an empty HMAC key. HMAC pads keys with zeros to one block, so this is the same key.
const EMPTY_KEY = new Uint8Array(64);

/** The name of a version: the first 16 hex digits of HMAC-SHA256 of the packed rules under an empty key. */
export async function rulesHash(packed: string): Promise<string> {
  const algorithm = { name: 'HMAC', hash: { name: 'SHA-256' } };
  const key = await crypto.subtle.importKey('raw', EMPTY_KEY, algorithm, false, ['sign']);
  const mac = await crypto.subtle.sign('HMAC', key, new TextEncoder().encode(packed));
  return Array.from(new Uint8Array(mac, 0, 8), (byte) => byte.toString(16).padStart(2, '0')).join('');
}
