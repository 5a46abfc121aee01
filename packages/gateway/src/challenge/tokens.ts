const encoder = new TextEncoder();

export function randomHex(bytes: number): string {
  return toHex(crypto.getRandomValues(new Uint8Array(bytes)));
}

function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte: number): string => byte.toString(16).padStart(2, '0')).join('');
}

export function importKey(secret: string): Promise<CryptoKey> {
  const algorithm = { name: 'HMAC', hash: 'SHA-256' };
  return crypto.subtle.importKey('raw', encoder.encode(secret), algorithm, false, ['sign']);
}

/** 128 bits of HMAC over the parts. The purpose keeps a puzzle from being used as a pass. */
export async function seal(key: CryptoKey, purpose: 'puzzle' | 'pass', ...parts: string[]): Promise<string> {
  const message = encoder.encode(JSON.stringify(['edgeward', purpose, ...parts]));
  return toHex(new Uint8Array(await crypto.subtle.sign('HMAC', key, message), 0, 16));
}

/** Takes the same time wherever the two differ. */
export function sameSeal(expected: string, given: string): boolean {
  let difference = expected.length ^ given.length;
  for (let at = 0; at < expected.length; at++) difference |= expected.charCodeAt(at) ^ given.charCodeAt(at);
  return difference === 0;
}

/** Whether SHA-256 of the text starts with that many zero bits. */
export async function provesWork(text: string, bits: number): Promise<boolean> {
  const digest = await crypto.subtle.digest('SHA-256', encoder.encode(text));
  return Math.clz32(new DataView(digest).getUint32(0)) >= bits;
}
