/** What is known of the text that a piece of a pattern matches. */
interface Known {
  /** It is exactly one of these. */
  exact?: string[];
  /** It contains one of these. */
  some?: string[];
}

/** How many spellings a sequence of choices may multiply out to. */
const MAX_PRODUCT = 32;
const MAX_DEPTH = 100;
const UNKNOWN: Known = {};
const EMPTY: Known = { exact: [''] };

/** A run of characters that stand for themselves, less the last if it is repeated. */
const PLAIN = /[^$()*+.?[\\^{|\x80-\uffff]+(?![*+?{])/y;
const REPEAT = /(?:[*+?]|\{(\d+)(?:,\d*)?\})\??/y;
const GROUP_START = /\((?:\?(?:P?<\w+>|[a-zA-Z-]*:))?(?!\?)/y;
const FLAGS = /\(\?[a-zA-Z-]*\)(?![*+?{])/y;
const CLASS_MEMBER = /\[:\^?[a-z]+:\]|\\[\s\S]|[^\]]/y;
const ESCAPE = /\\(?:([bBAz])|([^\da-zA-Z])|[dDsSwWafnrtv]|[pP](?:\{[^}]*\}|\w)|x(?:\{[^}]*\}|\w\w))/y;

/** Lower case, with the two letters outside ASCII that RE2 folds into it: the long s and the kelvin sign. */
export function foldText(text: string): string {
  return text.toLowerCase().replaceAll('\u017f', 's');
}

/**
 * Pieces of ASCII in lower case, one of which is in `foldText` of any text that a valid pattern matches.
 * `undefined` means that none is certain; syntax that is not understood here gives that too.
 */
export function requiredLiterals(source: string): string[] | undefined {
  const reader = new Reader(source);
  const known = reader.alternatives(0);
  return reader.failed ? undefined : required(known);
}

class Reader {
  failed = false;
  private at = 0;

  constructor(private readonly source: string) {}

  alternatives(depth: number): Known {
    const branches = [this.sequence(depth)];
    while (this.source[this.at] === '|') {
      this.at++;
      branches.push(this.sequence(depth));
    }
    if (branches.every(({ exact }: Known): boolean => exact !== undefined)) {
      return { exact: branches.flatMap(({ exact = [] }: Known): string[] => exact) };
    }
    const each = branches.map(required);
    return each.includes(undefined) ? UNKNOWN : { some: each.flat() as string[] };
  }

  private sequence(depth: number): Known {
    let run = [''];
    let best: string[] | undefined;
    let unbroken = true;
    while (!this.failed && !'|)'.includes(this.source.charAt(this.at))) {
      const piece = this.repeated(this.atom(depth));
      const { exact } = piece;
      if (exact && (exact.length === 1 || run.length === 1 || run.length * exact.length <= MAX_PRODUCT)) {
        run = run.flatMap((head: string): string[] => exact.map((tail: string): string => head + tail));
        if (run.length <= MAX_PRODUCT) continue;
      }
      best = rarer(rarer(best, required({ exact: run })), required(piece));
      run = [''];
      unbroken = false;
    }
    return unbroken ? { exact: run } : { some: rarer(best, required({ exact: run })) };
  }

  private repeated(atom: Known): Known {
    let known = atom;
    for (let repeat = this.take(REPEAT); repeat; repeat = this.take(REPEAT)) {
      const mustOccur = repeat[0].startsWith('+') || Number(repeat[1] ?? 0) > 0;
      known = mustOccur ? { some: required(known) } : UNKNOWN;
    }
    return known;
  }

  private atom(depth: number): Known {
    const plain = this.take(PLAIN);
    if (plain) return { exact: [plain[0].toLowerCase()] };
    const character = this.source.charAt(this.at);
    if (character === '(') return this.group(depth);
    if (character === '[') return this.skipClass();
    if (character === '\\') {
      const sequence = this.take(ESCAPE);
      if (!sequence) return this.fail();
      return sequence[1] ? EMPTY : sequence[2] ? literal(sequence[2]) : UNKNOWN;
    }
    this.at++;
    return character === '^' || character === '$' ? EMPTY : character === '.' ? UNKNOWN : literal(character);
  }

  private group(depth: number): Known {
    if (this.take(FLAGS)) return EMPTY;
    if (depth > MAX_DEPTH || !this.take(GROUP_START)) return this.fail();
    const inside = this.alternatives(depth + 1);
    return this.source[this.at++] === ')' ? inside : this.fail();
  }

  private skipClass(): Known {
    // A bracket that comes first is a member.
    this.take(/\[\^?\]?/y);
    for (let member = this.take(CLASS_MEMBER); member; member = this.take(CLASS_MEMBER)) {
      // In `[+-[:digit:]]` the bracket ends a range, so the class ends earlier than it seems to.
      if (member[0] === '-' && this.source.startsWith('[:', this.at)) return this.fail();
    }
    return this.source[this.at++] === ']' ? UNKNOWN : this.fail();
  }

  private take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.source);
    if (match) this.at = token.lastIndex;
    return match;
  }

  private fail(): Known {
    this.failed = true;
    return UNKNOWN;
  }
}

/** Case folding beyond ASCII is not followed here. */
function literal(character: string): Known {
  return character < '\x80' ? { exact: [character.toLowerCase()] } : UNKNOWN;
}

function required({ exact, some }: Known): string[] | undefined {
  return exact === undefined ? some : exact.includes('') ? undefined : exact;
}

/** Of two sets that are both required, the one less likely to turn up by chance. */
function rarer(a: string[] | undefined, b: string[] | undefined): string[] | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  const shortest = (set: string[]): number => Math.min(...set.map(({ length }: string): number => length));
  return (shortest(a) - shortest(b) || b.length - a.length) >= 0 ? a : b;
}
