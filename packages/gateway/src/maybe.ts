import type { MaybePromise } from './platform.ts';

/** Lets callers skip an `await`, which costs a turn of the queue even for a plain value. */
export function isPromise<Value>(value: MaybePromise<Value>): value is Promise<Value> {
  return typeof (value as Promise<Value> | undefined)?.then === 'function';
}
