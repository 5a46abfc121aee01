import { fileError } from '../errors.ts';

const RESAVE = 'Save it as UTF-8.';

/** Decodes a text file as people save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  const damaged = text.indexOf('\ufffd');
  if (damaged >= 0 && !isWellFormed(bytes, encoding)) {
    const cause = `The file is not valid ${encoding.toUpperCase()}; it may be cut short, or in an older encoding such as Latin-1.`;
    throw fileError('bad-encoding', cause, RESAVE, positionOf(text, damaged));
  }
  return withoutMarks(text);
}

/** Some tools add a mark to a file that has one already. */
export function withoutMarks(text: string): string {
  return text.replace(/^\ufeff+/, '');
}

export function positionOf(text: string, offset: number): { line: number; column: number } {
  let line = 1;
  let lineStart = 0;
  for (let at = 0; at < offset; at++) {
    if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) {
      line++;
      lineStart = at + 1;
    }
  }
  return { line, column: offset - lineStart + 1 };
}

function detectEncoding(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  if (a === 0x1f && b === 0x8b) throw fileError('bad-encoding', 'The file is gzip data.', 'Unzip it first.');
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) {
    throw fileError('bad-encoding', 'The file is UTF-32, or is not text.', RESAVE);
  }
  // With no mark, an ASCII first character still shows the byte order.
  if ((a === 0xff && b === 0xfe) || b === 0) return 'utf-16le';
  return (a === 0xfe && b === 0xff) || a === 0 ? 'utf-16be' : 'utf-8';
}

function isWellFormed(bytes: Uint8Array, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
