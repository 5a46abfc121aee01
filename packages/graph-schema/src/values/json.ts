import type { Scalar } from '../types.ts';

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isScalar(value: unknown): value is Scalar {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

/** Plain assignment would take the key `__proto__` as an order to change the prototype. */
export function setOwn(object: JsonObject, key: string, value: unknown): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Whether a value can be saved as JSON with at most `depth` levels of arrays and objects. */
export function isJson(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null)
    return value === null || value === undefined || isScalar(value);
  return depth > 0 && Object.values(value).every((inner: unknown): boolean => isJson(inner, depth - 1));
}

/** What an editor's canvas adds to nodes and edges. It is no part of the rules. */
export const CANVAS_STATE: ReadonlySet<string> = new Set(['selected', 'measured', 'dragging']);
