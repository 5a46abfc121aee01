export { compile } from './compile.ts';
export { createMemoryCounters, type MemoryCounters, type MemoryCountersOptions } from './counters.ts';
export { normalizeTarget, type Target } from './request/target.ts';
export type * from './types.ts';
