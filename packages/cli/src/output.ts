import { styleText } from 'node:util';

type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';

/** A piece of a line. Styles travel beside the text, so that text can never carry its own. */
export type Part = string | { style: Style; text: string };

/** Characters that move the cursor, start an escape sequence, break a line or reorder what is shown. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** One line that a terminal shows and does not obey. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => SHORT_ESCAPES[character] ?? unicodeEscape(character));
}

/** As `printable`, but line breaks stay. */
export function printableBlock(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

export function styled(style: Style, text: string): Part {
  return { style, text };
}

function writeLine(stream: NodeJS.WriteStream, parts: readonly Part[]): void {
  const colour = stream.isTTY && stream.hasColors();
  const render = (part: Part): string => {
    if (typeof part === 'string') return printable(part);
    const text = printable(part.text);
    return colour ? styleText(part.style, text, { validateStream: false }) : text;
  };
  stream.write(`${parts.map(render).join('')}\n`);
}

/** Prints one line of a command's result. Control characters, line breaks among them, are escaped. */
export function print(...parts: Part[]): void {
  writeLine(process.stdout, parts);
}

/** Prints one line to standard error: a warning, progress or advice. */
export function notify(...parts: Part[]): void {
  writeLine(process.stderr, parts);
}

/** Prints JSON text. What JSON leaves raw but a terminal would obey is escaped, to the same value. */
export function printJsonText(json: string): void {
  const safe = json.replace(UNSAFE, (character) => (character === '\n' ? '\n' : unicodeEscape(character)));
  process.stdout.write(safe.endsWith('\n') ? safe : `${safe}\n`);
}

export function printJson(value: unknown): void {
  printJsonText(JSON.stringify(value, null, 2));
}

/** `count(1200, 'node')` is `1,200 nodes`. */
export function count(amount: number, one: string, many: string = `${one}s`): string {
  return `${amount.toLocaleString('en-US')} ${amount === 1 ? one : many}`;
}

/** Quotes a word for a command line that is shown for pasting. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A reader that leaves early, such as `head`, neither ends the command nor changes its exit status. */
export function guardStandardStreams(): void {
  process.stderr.on('error', (): void => {});
  let reported = false;
  process.stdout.on('error', (error: NodeJS.ErrnoException): void => {
    if (error.code === 'EPIPE' || reported) return;
    reported = true;
    notify(`error: Cannot write to standard output: ${error.message}.`);
    process.exitCode = 1;
  });
}
