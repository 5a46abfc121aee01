import { concat } from './bytes.ts';

export interface Hasher {
  update(chunk: Uint8Array): void;
  /** Lower-case hex. */
  finish(): Promise<string>;
}

interface NodeHash {
  update(bytes: Uint8Array): NodeHash;
  digest(encoding: 'hex'): string;
}
interface Host {
  process?: { getBuiltinModule?(id: 'node:crypto'): { createHash(algorithm: string): NodeHash } };
}

// Asked for at run time and typed here, so the same file compiles and bundles for any platform.
const nodeCrypto = (globalThis as Host).process?.getBuiltinModule?.('node:crypto');

/** WebCrypto hashes only whole buffers, so without Node a hasher holds all that it is given. */
export const MAX_HASHED_BYTES: number = nodeCrypto ? Number.MAX_SAFE_INTEGER : 32 * 1024 * 1024;

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** The lower-case hex SHA-256 of some bytes. */
export async function digestOf(bytes: Uint8Array): Promise<string> {
  if (nodeCrypto) return nodeCrypto.createHash('sha256').update(bytes).digest('hex');
  return toHex(new Uint8Array(await crypto.subtle.digest('SHA-256', bytes as Uint8Array<ArrayBuffer>)));
}

export function createHasher(): Hasher {
  if (nodeCrypto) {
    const hash = nodeCrypto.createHash('sha256');
    return { update: (chunk) => void hash.update(chunk), finish: async () => hash.digest('hex') };
  }
  const chunks: Uint8Array[] = [];
  return { update: (chunk) => void chunks.push(chunk.slice()), finish: () => digestOf(concat(chunks)) };
}
