export type Hash = 'sha256' | 'sha1';
export type Encoding = 'hex' | 'base64';

/** Answers at once on Node, and with a promise on WebCrypto. */
export interface Hmac {
  sign(message: string | Uint8Array, encoding: Encoding): string | Promise<string>;
  /** Compares in constant time. The caller has checked that `signature` is lower-case hex or canonical base64. */
  verify(message: string | Uint8Array, signature: string, encoding: Encoding): boolean | Promise<boolean>;
}
