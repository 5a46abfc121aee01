import { RE2JS } from 're2js';
import { formatCount, quote } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { Place } from './report.ts';

const NOT_IN_RE2: [sign: RegExp, remedy: string][] = [
  [/\(\?<?[=!]/, 'RE2 has no look-ahead or look-behind: use a second condition instead.'],
  [/\\[1-9k]/, 'RE2 has no back-references.'],
  [/\\u/, 'Write a character by its code as \\x{e9}.'],
  [/^\*|\(\*|\|\*/, 'This is a regular expression, not a glob: write .* for any text.'],
];

/** Gives the number of groups in a valid pattern. `total` counts the steps of a graph's patterns so far. */
export function checkPattern(
  source: string,
  place: Place,
  total: { patternSteps: number },
): number | undefined {
  if (total.patternSteps > LIMITS.allPatternInstructions) return undefined;
  if (place.exceeds(source.length, LIMITS.patternLength, 'characters', 'Split the pattern, or use a list.')) {
    return undefined;
  }
  let pattern: RE2JS;
  try {
    pattern = RE2JS.compile(source);
  } catch (error) {
    const reason = /^(?:error parsing regexp: )?([^:`]*)/.exec((error as Error).message)?.[1];
    const remedy = NOT_IN_RE2.find(([sign]: [RegExp, string]): boolean => sign.test(source))?.[1];
    const cause = `the pattern ${quote(source)} is not valid: ${reason}.`;
    place.error('bad-pattern', cause, remedy ?? "Correct it; patterns have RE2's syntax.");
    return undefined;
  }
  total.patternSteps += pattern.programSize();
  const remedy = 'Use smaller repeat counts, and lists where they will do.';
  place.exceeds(total.patternSteps, LIMITS.allPatternInstructions, 'steps in all patterns', remedy);
  if (pattern.programSize() > LIMITS.patternInstructions) {
    const cause = `the pattern ${quote(source)} expands to over ${formatCount(LIMITS.patternInstructions)} steps.`;
    place.error('too-large', cause, 'Use smaller repeat counts, or split it.');
    return undefined;
  }
  if (source.includes('\b')) {
    place.warn(
      'suspect-value',
      'the pattern holds a backspace.',
      'For a word boundary, write "\\\\b" in JSON.',
    );
  }
  return pattern.groupCount();
}
