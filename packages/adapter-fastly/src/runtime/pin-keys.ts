/** Smaller buffers are stored inside their objects, which the garbage collector moves. */
const UNMOVED_BYTES = 1024;

const keyBytes = new WeakMap<CryptoKey, Uint8Array>();

function pinned(data: BufferSource): Uint8Array<ArrayBuffer> {
  const bytes = ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
  const copy = new Uint8Array(new ArrayBuffer(Math.max(UNMOVED_BYTES, bytes.length)), 0, bytes.length);
  copy.set(bytes);
  return copy;
}

/**
 * The runtime's HMAC keys point at the caller's bytes instead of copying them, so after a garbage
 * collection they sign with whatever is there now. This gives each raw key bytes that last as long as it does.
 */
export function pinImportedKeys(subtle: SubtleCrypto): void {
  const importKey = subtle.importKey.bind(subtle) as (...parameters: unknown[]) => Promise<CryptoKey>;
  subtle.importKey = async (format: KeyFormat, data: unknown, ...rest: unknown[]): Promise<CryptoKey> => {
    if (format !== 'raw') return importKey(format, data, ...rest);
    const bytes = pinned(data as BufferSource);
    const key = await importKey(format, bytes, ...rest);
    keyBytes.set(key, bytes);
    return key;
  };
}
