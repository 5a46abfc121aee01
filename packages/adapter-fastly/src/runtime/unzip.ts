import { join } from './bodies.ts';

/** Well past what a request has the CPU time to compile, and well within a sandbox's memory. */
export const MAX_RULES_BYTES = 16 * 1024 * 1024;
const MAX_DEFLATE_RATIO = 1032;
/** The runtime inflates all that it is given at once. */
const PIECE = 16 * 1024;
const DAMAGED = 'their gzip data is damaged or cut short. Deploy them again.';

function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  let binary: string;
  try {
    binary = atob(text);
  } catch {
    throw new Error('they are not valid base64. Deploy them again.');
  }
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

async function inflate(zipped: Uint8Array<ArrayBuffer>, most: number): Promise<Uint8Array> {
  const { readable, writable } = new DecompressionStream('gzip');
  const writer = writable.getWriter();
  const reader = readable.getReader();
  // A fault shows on the reading side too.
  const ignore = (): void => {};
  for (let at = 0; at < zipped.length; at += PIECE) writer.write(zipped.slice(at, at + PIECE)).catch(ignore);
  writer.close().catch(ignore);

  const chunks: Uint8Array[] = [];
  let length = 0;
  for (let step = await reader.read(); !step.done && length <= most; step = await reader.read()) {
    chunks.push(step.value);
    length += step.value.length;
  }
  return join(chunks, length);
}

/** The bytes inside `base64(gzip(...))`, by the runtime's own zlib: one in JavaScript costs far more. */
export async function unzip(packed: string): Promise<Uint8Array> {
  const zipped = fromBase64(packed);
  // Gzip ends with the size of its content.
  const size = zipped.length < 4 ? 0 : new DataView(zipped.buffer).getUint32(zipped.length - 4, true);
  if (size > zipped.length * MAX_DEFLATE_RATIO) throw new Error(DAMAGED);
  if (size > MAX_RULES_BYTES) {
    throw new Error(`they unzip to more than ${MAX_RULES_BYTES / 2 ** 20} MB. Shorten the lists.`);
  }
  const bytes = await inflate(zipped, size).catch((): undefined => undefined);
  // The runtime does not notice data that ends early.
  if (bytes?.length !== size) throw new Error(DAMAGED);
  return bytes;
}
