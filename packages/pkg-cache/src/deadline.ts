import { ignore } from './bytes.ts';
import { PackageCacheError } from './errors.ts';

/** A store may have to check or write a package before it answers; it gets 1 ms for this many bytes. */
export const BYTES_PER_MS = 20_000;

/** Rejects after `ms`. A result that comes later goes to `dispose`, so that nothing stays open. */
export function withDeadline<T>(
  work: Promise<T>,
  ms: number,
  dispose: (late: T) => void = ignore,
): Promise<T> {
  let timer: ReturnType<typeof setTimeout>;
  const deadline = new Promise<never>((_resolve, reject) => {
    const expire = (): void => {
      work.then(dispose).catch(ignore);
      reject(new PackageCacheError('store-timeout', `The package store took over ${Math.round(ms)} ms.`));
    };
    timer = setTimeout(expire, Math.min(ms, 2 ** 31 - 1));
  });
  return Promise.race([work, deadline]).finally(() => clearTimeout(timer));
}
