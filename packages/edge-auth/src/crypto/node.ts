import { Buffer } from 'node:buffer';
import { createHmac, randomUUID, timingSafeEqual } from 'node:crypto';
import type { Encoding, Hash, Hmac } from './types.ts';

export function hmacWith(key: string | Uint8Array, hash: Hash): Hmac {
  return {
    sign: (message: string | Uint8Array, encoding: Encoding): string =>
      createHmac(hash, key).update(message).digest(encoding),
    verify(message: string | Uint8Array, signature: string, encoding: Encoding): boolean {
      // A digest as text, copied into the shared pool, is cheaper than one in a buffer of its own.
      const expected = Buffer.from(createHmac(hash, key).update(message).digest('binary'), 'binary');
      const given = Buffer.from(signature, encoding);
      return given.length === expected.length && timingSafeEqual(given, expected);
    },
  };
}

export function createNonce(): string {
  return randomUUID();
}
