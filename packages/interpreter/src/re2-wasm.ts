// The package's public class never frees its share of a fixed 16 MB heap, so this uses the wrapper beneath it.
import re2, { type WrappedRE2Interface } from 're2-wasm/build/wasm/re2.js';
import type { Pattern, RegexEngine } from './types.ts';

type Compiled = WrappedRE2Interface & { delete(): void };

/** How many compiled patterns the heap holds at once, with room for them to match. */
const MOST_LIVE = 512;
const LONE_SURROGATE = /[\ud800-\udfff]/gu;

/** Least recently used first. One that is pushed out is compiled again when next needed. */
const live = new Map<string, Compiled>();

function compiled(key: string): Compiled {
  let pattern = live.get(key);
  if (pattern === undefined) {
    for (const [oldest, spent] of live) {
      if (live.size < MOST_LIVE) break;
      live.delete(oldest);
      spent.delete();
    }
    pattern = new re2.WrappedRE2(key.slice(1), key.startsWith('i'), false, false) as Compiled;
    if (!pattern.ok()) {
      const reason = pattern.error();
      pattern.delete();
      throw new SyntaxError(`re2-wasm cannot compile a pattern: ${reason}`);
    }
  } else live.delete(key);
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
        return { start, end: start + match.length, groups: [match, ...groups] };
      },
    };
  },
};
