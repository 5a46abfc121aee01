import { Buffer } from 'node:buffer';
import { createHmac, randomUUID, timingSafeEqual } from 'node:crypto';
import type { Encoding, Hash, Hmac } from './types.ts';

/** By length. Allocating two buffers for each comparison costs a third as much as the HMAC itself. */
const scratch: [Buffer, Buffer][] = [];

function equalInConstantTime(expected: string, given: string): boolean {
  const { length } = expected;
  if (given.length !== length) return false;
  scratch[length] ??= [Buffer.alloc(length), Buffer.alloc(length)];
  const [left, right] = scratch[length];
  left.write(expected, 'latin1');
  right.write(given, 'latin1');
  return timingSafeEqual(left, right);
}

export function hmacWith(key: string | Uint8Array, hash: Hash): Hmac {
  const bytes = Buffer.from(key);
  const sign = (message: string | Uint8Array, encoding: Encoding): string =>
    createHmac(hash, bytes).update(message).digest(encoding);
  return {
    sign,
    verify: (message: string | Uint8Array, signature: string, encoding: Encoding): boolean =>
      equalInConstantTime(sign(message, encoding), signature),
  };
}

export function createNonce(): string {
  return randomUUID();
}
