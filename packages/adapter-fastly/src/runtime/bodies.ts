import type { Body, FastlyRequest } from './types.ts';

const ignore = (): void => {};

export function discard(body: Body): void {
  if (!(body instanceof Uint8Array)) body.cancel().catch(ignore);
}

export function join(chunks: readonly Uint8Array[], length: number): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(length);
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

/**
 * Reads at least `bytes` bytes of the request's body. A body that ends first is left in `request.body`
 * as bytes; of a longer one, `request.body` keeps the rest and `request.bodyStart` what was read.
 */
export async function readStart(request: FastlyRequest, bytes: number): Promise<Uint8Array> {
  const { body = new Uint8Array(), bodyStart } = request;
  if (body instanceof Uint8Array) return body;
  const chunks: Uint8Array[] = bodyStart ? [bodyStart] : [];
  let length = bodyStart?.length ?? 0;
  const reader = body.getReader();
  while (length < bytes) {
    const { value } = await reader.read();
    if (value === undefined) {
      request.bodyStart = undefined;
      request.body = join(chunks, length);
      return request.body;
    }
    chunks.push(value);
    length += value.length;
  }
  reader.releaseLock();
  request.bodyStart = join(chunks, length);
  return request.bodyStart;
}

/** The whole body, to be sent once. */
export function wholeBody({ body, bodyStart }: FastlyRequest): Body | undefined {
  if (!bodyStart || !(body instanceof ReadableStream)) return body;
  // The runtime moves a host's stream that is piped into a TransformStream without reading it.
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const writer = writable.getWriter();
  writer
    .write(bodyStart)
    .then((): Promise<void> => {
      writer.releaseLock();
      return body.pipeTo(writable);
    })
    .catch(ignore);
  return readable;
}
