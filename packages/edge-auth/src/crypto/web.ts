import type { Encoding, Hash, Hmac } from './types.ts';

type Bytes = Uint8Array<ArrayBuffer>;

export function hmacWith(key: string | Uint8Array, hash: Hash): Hmac {
  const algorithm = { name: 'HMAC', hash: { name: hash === 'sha1' ? 'SHA-1' : 'SHA-256' } };
  // Imported on first use, so that an instance can be made where a runtime forbids asynchronous work.
  let imported: CryptoKey | undefined;
  const importKey = async (): Promise<CryptoKey> => {
    imported = await crypto.subtle.importKey('raw', toBytes(key), algorithm, false, ['sign', 'verify']);
    return imported;
  };
  return {
    async sign(message: string | Uint8Array, encoding: Encoding): Promise<string> {
      const signature = await crypto.subtle.sign(
        algorithm,
        imported ?? (await importKey()),
        toBytes(message),
      );
      return encode(new Uint8Array(signature), encoding);
    },
    async verify(message: string | Uint8Array, signature: string, encoding: Encoding): Promise<boolean> {
      const given = decode(signature, encoding);
      return crypto.subtle.verify(algorithm, imported ?? (await importKey()), given, toBytes(message));
    },
  };
}

export function createNonce(): string {
  return encode(crypto.getRandomValues(new Uint8Array(16)), 'hex');
}

function toBytes(data: string | Uint8Array): Bytes {
  return typeof data === 'string' ? new TextEncoder().encode(data) : new Uint8Array(data);
}

function encode(bytes: Uint8Array, encoding: Encoding): string {
  if (encoding === 'base64') return btoa(String.fromCharCode(...bytes));
  let hex = '';
  for (const byte of bytes) hex += byte.toString(16).padStart(2, '0');
  return hex;
}

function decode(text: string, encoding: Encoding): Bytes {
  return encoding === 'base64'
    ? Uint8Array.from(atob(text), (character) => character.charCodeAt(0))
    : Uint8Array.from(text.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}
