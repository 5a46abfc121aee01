/**
 * Text is trimmed and used as UTF-8, even when given as a file's bytes. Other bytes are used as they are.
 * `undefined` is in the type so that an environment variable can be passed directly, and is always an error.
 */
export type Secret = string | Uint8Array | undefined;

export type Key = string | Uint8Array;

// Takes in UTF-16, whose byte-order mark decodes as two U+FFFD, so that it gets the error below.
const TEXT = /^(?:\uFFFD\uFFFD(?=.?\0))?[\0\t\n\r -~\xA0-\uFFFC]*$/;

/** Both ends read a secret here, so a final newline or a byte-order mark cannot set them apart. */
export function readSecret(secret: unknown, place: string): Key {
  if (secret instanceof Uint8Array) {
    const decoded = new TextDecoder().decode(secret);
    return TEXT.test(decoded) ? readSecret(decoded, place) : secret;
  }
  const text = typeof secret === 'string' ? secret.trim() : '';
  if (text === '') {
    throw new TypeError(`edge-auth: ${place} is missing or empty. Make one with \`edgeward secret\`.`);
  }
  if (text.includes('\0')) {
    throw new TypeError(`edge-auth: ${place} holds a NUL character. Was its file saved as UTF-16?`);
  }
  return text;
}

export function readSecrets(secrets: Secret | readonly Secret[]): Key[] {
  if (!Array.isArray(secrets) || secrets.length === 0) return [readSecret(secrets, 'secrets')];
  const keys: Key[] = [];
  for (const secret of secrets) keys.push(readSecret(secret, `secrets[${keys.length}]`));
  return keys;
}
