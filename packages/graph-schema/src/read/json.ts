import { type ParseErrorCode, printParseErrorCode, visit } from 'jsonc-parser';
import { fileError, quote } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { type JsonObject, setOwn } from '../values/json.ts';
import { positionOf } from './text.ts';

type Explanation = [cause: string, remedy: string];

const NOT_JSON: Explanation = ['This is not JSON.', 'Put keys and text in straight double quotes.'];
const EXPLANATIONS: Record<string, Explanation> = {
  InvalidNumberFormat: ['This is not a number.', 'Correct it, or put it in double quotes.'],
  UnexpectedEndOfNumber: ['A number is cut short.', 'Correct it, or put it in double quotes.'],
  PropertyNameExpected: ['A key was expected.', 'Put keys in double quotes, with one comma between entries.'],
  ValueExpected: ['A value is missing.', 'Add one, or remove the comma or key before it.'],
  ColonExpected: ['A colon is missing.', 'Put one after the key.'],
  CommaExpected: ['A comma is missing.', 'Put one before this, or check that the brackets pair up.'],
  CloseBraceExpected: ['A closing } is missing.', 'Add it, and check that the file is complete.'],
  CloseBracketExpected: ['A closing ] is missing.', 'Add it, and check that the file is complete.'],
  EndOfFileExpected: ['There is more after the end of the rules.', 'Remove it, or an extra } before it.'],
  UnexpectedEndOfComment: ['A comment is never closed.', 'End it with */.'],
  UnexpectedEndOfString: [
    'This text has no closing quote on its line.',
    'Add one; write a line break as \\n.',
  ],
  InvalidUnicode: ['This text has a bad \\u escape.', 'Give it four hexadecimal digits.'],
  InvalidEscapeCharacter: ['This text has a bad escape.', 'Write each backslash twice, as in "\\\\.php".'],
  InvalidCharacter: ['This text holds a tab or another control character.', 'Write it as \\t, or remove it.'],
};

/** Parses JSON with comments and trailing commas, and refuses duplicate keys. */
export function parseJson(text: string): unknown {
  const top: unknown[] = [];
  const open: (unknown[] | JsonObject)[] = [top];
  let key = '';

  const add = (value: unknown): void => {
    const parent = open.at(-1) as unknown[] | JsonObject;
    if (Array.isArray(parent)) parent.push(value);
    else setOwn(parent, key, value);
  };
  const begin = (container: unknown[] | JsonObject, offset: number): void => {
    // The parser recurses, so this also keeps it within the stack.
    if (open.length > LIMITS.nesting) {
      const cause = `The JSON is nested more than ${LIMITS.nesting} levels deep.`;
      throw fileError('too-large', cause, 'Check that this is a rules file.', positionOf(text, offset));
    }
    add(container);
    open.push(container);
  };

  visit(
    text,
    {
      onObjectBegin: (offset: number): void => begin({}, offset),
      onArrayBegin: (offset: number): void => begin([], offset),
      onObjectEnd: (): void => void open.pop(),
      onArrayEnd: (): void => void open.pop(),
      onLiteralValue: add,
      onObjectProperty(name: string, offset: number): void {
        key = name;
        if (!Object.hasOwn(open.at(-1) as JsonObject, name)) return;
        const cause = `The key ${quote(name)} appears twice in one object.`;
        throw fileError('duplicate-key', cause, 'Remove or rename one.', positionOf(text, offset));
      },
      onError(code: ParseErrorCode, offset: number): never {
        const [cause, remedy] = EXPLANATIONS[printParseErrorCode(code)] ?? explainSymbol(text, offset);
        throw fileError('syntax', cause, remedy, positionOf(text, offset));
      },
    },
    { allowTrailingComma: true },
  );
  return top[0];
}

/** Shows one character at most, because the rest might be a secret. */
function explainSymbol(text: string, offset: number): Explanation {
  const character = text.charAt(offset);
  if (text.startsWith('<<<<<<<', offset)) return ['This is a merge conflict.', 'Resolve it.'];
  if (text.startsWith('```', offset))
    return ['This is a Markdown code fence.', 'Remove it, and its partner.'];
  if (/[‘’“”]/.test(character)) return ['This is a curly quote.', NOT_JSON[1]];
  if (!/[\p{Cc}\p{Cf}\p{Z}]/u.test(character)) return NOT_JSON;
  return [`There is an invisible character here, ${quote(character)}.`, 'Remove it.'];
}
