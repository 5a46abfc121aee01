import type { Issue } from './types.ts';

const ISSUES_IN_MESSAGE = 20;
const QUOTED_LENGTH = 120;

/** Rules that cannot be read or are not valid. `issues` holds every error found. */
export class GraphError extends Error {
  override readonly name = 'GraphError';
  readonly issues: Issue[];

  constructor(issues: Issue[]) {
    super(summarize(issues));
    this.issues = issues;
  }
}

function summarize(issues: Issue[]): string {
  if (issues.length === 1 && issues[0]) return issues[0].message;
  const lines = issues.slice(0, ISSUES_IN_MESSAGE).map((issue: Issue): string => `- ${issue.message}`);
  if (issues.length > lines.length) lines.push(`- and ${issues.length - lines.length} more`);
  return `The rules have ${issues.length} errors:\n${lines.join('\n')}`;
}

/** An error about the file as a whole, found before there is a graph to check. */
export function fileError(
  code: string,
  cause: string,
  remedy: string,
  at?: { line: number; column: number },
): GraphError {
  const place = at ? `Line ${at.line}, column ${at.column}: ` : '';
  return new GraphError([
    { severity: 'error', code, message: `${place}${cause} ${remedy}`, remedy, path: [], ...at },
  ]);
}

/** A user's text for a message: in quotes, short, on one line, with invisible characters spelled out. */
export function quote(text: string): string {
  const short = text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text;
  const visible = short.replace(/(?! )[\p{Cc}\p{Cf}\p{Cs}\p{Z}]/gu, (character: string): string => {
    const escaped = JSON.stringify(character).slice(1, -1);
    if (escaped !== character) return escaped;
    return `\\u${character.codePointAt(0)?.toString(16).padStart(4, '0')}`;
  });
  return `"${visible}"`;
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
