/** Takes both alphabets, with or without padding. Anything that is not base64 of UTF-8 stays as it is. */
export function base64Decode(text: string): string {
  try {
    const bytes = atob(text.replaceAll('-', '+').replaceAll('_', '/'));
    return decodeURIComponent(
      bytes.replace(/[%\x80-\xff]/g, (byte: string): string => `%${byte.charCodeAt(0).toString(16)}`),
    );
  } catch {
    return text;
  }
}

/** HTML's names for ASCII characters, in which markup and scripts are written, and for the fixed space. */
const NAMED: Record<string, string> = {
  '\t': 'Tab',
  '\n': 'NewLine',
  '!': 'excl',
  '"': 'quot QUOT',
  '#': 'num',
  $: 'dollar',
  '%': 'percnt',
  '&': 'amp AMP',
  "'": 'apos',
  '(': 'lpar',
  ')': 'rpar',
  '*': 'ast midast',
  '+': 'plus',
  ',': 'comma',
  '.': 'period',
  '/': 'sol',
  ':': 'colon',
  ';': 'semi',
  '<': 'lt LT',
  '=': 'equals',
  '>': 'gt GT',
  '?': 'quest',
  '@': 'commat',
  '[': 'lsqb lbrack',
  '\\': 'bsol',
  ']': 'rsqb rbrack',
  '^': 'Hat',
  _: 'lowbar UnderBar',
  '`': 'grave DiacriticalGrave',
  '{': 'lcub lbrace',
  '|': 'verbar vert VerticalLine',
  '}': 'rcub rbrace',
  '\xa0': 'nbsp NonBreakingSpace',
};
const ENTITIES = new Map<string, string>();
for (const [character, names] of Object.entries(NAMED)) {
  for (const name of names.split(' ')) ENTITIES.set(name, character);
}

/** Browsers let numbers and the oldest names go without their semicolon. */
const REFERENCE = /&(?:#(\d+);?|#[xX]([\da-fA-F]+);?|(amp|lt|gt|quot|AMP|LT|GT|QUOT);?|([a-zA-Z]{2,16});)/g;

export function htmlDecode(text: string): string {
  return text.replace(REFERENCE, decodeReference);
}

function decodeReference(
  whole: string,
  decimal?: string,
  hex?: string,
  oldName?: string,
  name: string | undefined = oldName,
): string {
  if (name !== undefined) return ENTITIES.get(name) ?? whole;
  const code = decimal === undefined ? Number.parseInt(hex ?? '', 16) : Number(decimal);
  return code > 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff)
    ? String.fromCodePoint(code)
    : whole;
}
