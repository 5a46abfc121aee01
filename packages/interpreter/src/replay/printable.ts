/** Controls, line breaks, and the invisible marks that reorder text. */
const UNSAFE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

/** Text from a log, cut to length and unable to drive a terminal. */
export function printable(text: string, length = 200): string {
  const shown = text.length > length ? `${text.slice(0, length)}...` : text;
  return shown.replace(UNSAFE, (character) => {
    const hex = (character.codePointAt(0) as number).toString(16);
    return hex.length <= 2 ? `\\x${hex.padStart(2, '0')}` : `\\u{${hex}}`;
  });
}
