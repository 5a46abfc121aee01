import { createHash } from 'node:crypto';

export function puzzleIn(page: string): string {
  const puzzle = /data-puzzle="([^"]+)"/.exec(page)?.[1];
  if (!puzzle) throw new Error(`Not a challenge page: ${page.slice(0, 200)}`);
  return puzzle;
}

/** The first counter that solves the puzzle, or with `solves` false, the first that does not. */
export function findCounter(puzzle: string, solves = true): number {
  const [, bits, , seal] = puzzle.split('.');
  for (let counter = 0; ; counter++) {
    const zeros = Math.clz32(createHash('sha256').update(`${seal}${counter}`).digest().readUInt32BE());
    if (zeros >= Number(bits) === solves) return counter;
  }
}

/** Does what the page's script does. Send these headers to the same URL to be given the cookie. */
export function solveChallenge(page: string): { 'edgeward-challenge': string } {
  const puzzle = puzzleIn(page);
  return { 'edgeward-challenge': `${puzzle}.${findCounter(puzzle)}` };
}
