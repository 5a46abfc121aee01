import { RE2JS } from 're2js';
import type { Pattern, RegexEngine } from './types.ts';

/** The default engine. It is plain JavaScript, so it runs where there is no WebAssembly. */
export const re2jsEngine: RegexEngine = {
  compile(source: string, ignoreCase: boolean): Pattern {
    const pattern = RE2JS.compile(source, ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
    return {
      test: (text: string): boolean => pattern.test(text),
      find(text: string): ReturnType<Pattern['find']> {
        const matcher = pattern.matcher(text);
        if (!matcher.find()) return undefined;
        const group = (_: unknown, index: number): string => matcher.group(index) ?? '';
        const groups = Array.from({ length: pattern.groupCount() + 1 }, group);
        return { start: matcher.start(), end: matcher.end(), groups };
      },
    };
  },
};
