import type { ByteRange, PackageBytes } from './store.ts';

export const ignore = (): void => {};

function isWebStream(bytes: unknown): bytes is ReadableStream<Uint8Array> {
  return typeof (bytes as ReadableStream | undefined)?.getReader === 'function';
}

interface NodeStream {
  destroy?(): void;
  on?(event: string, listener: () => void): void;
}

/** A Node stream that fails with nobody listening ends the process. Its reader still gets the error. */
function muteErrors(bytes: AsyncIterable<Uint8Array>): NodeStream {
  const stream = bytes as NodeStream;
  stream.on?.('error', ignore);
  return stream;
}

/** Lets go of bytes that nobody will read. */
export function discardBytes(bytes: PackageBytes): void {
  if (bytes instanceof Uint8Array) return;
  if (isWebStream(bytes)) {
    bytes.cancel().catch(ignore);
    return;
  }
  // A Node stream's iterator does nothing on `return` until it has been read from.
  const stream = muteErrors(bytes);
  if (stream.destroy) stream.destroy();
  else bytes[Symbol.asyncIterator]().return?.().catch(ignore);
}

export interface ChunkReader {
  /** The next chunk, or `undefined` at the end. */
  read(): Promise<Uint8Array | undefined>;
  /** Works before the first read and during one, which a generator's `return` does not. */
  cancel(): void;
}

export function readerOf(bytes: PackageBytes): ChunkReader {
  if (bytes instanceof Uint8Array) {
    const chunks = [bytes];
    return { read: async () => chunks.pop(), cancel: ignore };
  }
  if (isWebStream(bytes)) {
    const reader = bytes.getReader();
    return {
      read: async () => (await reader.read()).value,
      cancel: () => void reader.cancel().catch(ignore),
    };
  }
  muteErrors(bytes);
  const iterator = bytes[Symbol.asyncIterator]();
  return {
    async read(): Promise<Uint8Array | undefined> {
      const step = await iterator.next();
      return step.done ? undefined : step.value;
    },
    cancel(): void {
      if ('destroy' in bytes) discardBytes(bytes);
      else iterator.return?.().catch(ignore);
    },
  };
}

export function iterableOf(reader: ChunkReader): AsyncIterableIterator<Uint8Array> {
  return {
    [Symbol.asyncIterator](): AsyncIterableIterator<Uint8Array> {
      return this;
    },
    async next(): Promise<IteratorResult<Uint8Array>> {
      const value = await reader.read();
      return value === undefined ? { done: true, value } : { done: false, value };
    },
    async return(): Promise<IteratorResult<Uint8Array>> {
      reader.cancel();
      return { done: true, value: undefined };
    },
  };
}

/** A web stream is returned as it is, so one that the host backs never passes through JavaScript. */
export function toWebStream(bytes: PackageBytes): ReadableStream<Uint8Array> {
  if (isWebStream(bytes)) return bytes;
  const reader = readerOf(bytes);
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
        const chunk = await reader.read();
        if (chunk === undefined) controller.close();
        else controller.enqueue(chunk);
      },
      cancel: () => reader.cancel(),
    },
    { highWaterMark: 0 },
  );
}

/** Cuts a range out of a whole package, for stores that cannot read from an offset. */
export function sliceBytes(bytes: PackageBytes, range: ByteRange | undefined): PackageBytes {
  if (range === undefined) return bytes;
  if (bytes instanceof Uint8Array) return bytes.subarray(range.start, range.end + 1);
  const reader = readerOf(bytes);
  let position = 0;
  return iterableOf({
    async read(): Promise<Uint8Array | undefined> {
      while (position <= range.end) {
        const chunk = await reader.read();
        if (chunk === undefined) throw new Error('The stored package ended before the range did.');
        const part = chunk.subarray(Math.max(0, range.start - position), range.end + 1 - position);
        position += chunk.length;
        if (position > range.end) reader.cancel();
        if (part.length > 0) return part;
      }
      return undefined;
    },
    cancel: reader.cancel,
  });
}

export function concat(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}
