// The package's public class never frees its share of a fixed 16 MB heap, so this uses the wrapper beneath it.
import re2, { type WrappedRE2Interface } from 're2-wasm/build/wasm/re2.js';
import type { Pattern, RegexEngine } from './types.ts';

type Compiled = WrappedRE2Interface & { delete(): void };

const LONE_SURROGATE = /[\ud800-\udfff]/gu;
const PROBE_BYTES = 2 ** 20;
/** The first 5 MB are the stack, and one pattern's automata may grow by 5 MB more in a single search. */
const HIGH_WATER = 8.5 * 2 ** 20;

const heap = re2 as unknown as { _malloc(bytes: number): number; _free(address: number): void };
const live = new Map<string, Compiled>();

/** A pattern's size depends on what it has searched, so only the heap itself can say how full it is. */
function heapIsFilling(): boolean {
  const address = heap._malloc(PROBE_BYTES);
  heap._free(address);
  return address > HIGH_WATER;
}

/** A pattern that was freed to make room is compiled again when next needed. */
function compiled(key: string): Compiled {
  if (heapIsFilling()) {
    for (const spent of live.values()) spent.delete();
    live.clear();
  }
  const known = live.get(key);
  if (known) return known;
  const pattern = new re2.WrappedRE2(key.slice(1), key.startsWith('i'), false, false) as Compiled;
  if (!pattern.ok()) {
    const reason = pattern.error();
    pattern.delete();
    throw new SyntaxError(`re2-wasm cannot compile a pattern: ${reason}`);
  }
  live.set(key, pattern);
  return pattern;
}

/** Google's RE2 in WebAssembly, for `compile(graph, { regexEngine })`. It needs the package `re2-wasm`. */
export const re2WasmEngine: RegexEngine = {
  compile(source: string, ignoreCase: boolean): Pattern {
    const key = `${ignoreCase ? 'i' : ' '}${source}`;
    compiled(key);
    const search = (text: string, groups: boolean): ReturnType<Compiled['match']> =>
      compiled(key).match(text.replace(LONE_SURROGATE, '\ufffd'), 0, groups);
    return {
      test: (text: string): boolean => search(text, false).index >= 0,
      find(text: string): ReturnType<Pattern['find']> {
        const { match, index, groups } = search(text, true);
        if (index < 0) return undefined;
        // The wrapper counts in code points.
        const start = [...text].slice(0, index).join('').length;
        return {
          start,
          end: start + match.length,
          groups: [match, ...groups].map((group?: string): string => group ?? ''),
        };
      },
    };
  },
};
