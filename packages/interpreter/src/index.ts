export { compile } from './compile.ts';
export { createMemoryCounters, type MemoryCounters, type MemoryCountersOptions } from './counters.ts';
export type * from './types.ts';
