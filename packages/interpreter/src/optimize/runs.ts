import type { OutputIndex, Step, Walk } from '../walk.ts';
import { Run } from './run.ts';
import { chooseTriggers, type Guard, guardOf, type Trigger } from './triggers.ts';

/** With fewer keys to look up than this, walking is as quick. */
const WORTH_INDEXING = 4;

/** A test, with the test that most requests meet next. */
interface Link {
  step: Step;
  guard: Guard | undefined;
  usual: OutputIndex;
  next: Link | undefined;
  /** The number of tests from here to the end of its chain; 0 until known. */
  length: number;
  taken: boolean;
}

/** Splits a graph's tests into runs, and gives each step of a run a way to skip ahead. */
export function indexRuns(steps: readonly Step[]): void {
  const links = linkTests(steps);
  for (const link of links) measure(link);
  // Longest first, so that a side branch which rejoins a chain does not cut it in two.
  for (const head of links.sort((a: Link, b: Link): number => b.length - a.length)) {
    const chain: Link[] = [];
    for (let link: Link | undefined = head; link && !link.taken; link = link.next) {
      link.taken = true;
      chain.push(link);
    }
    if (chain.length > 1) indexChain(chain);
  }
}

function linkTests(steps: readonly Step[]): Link[] {
  const links = new Map<Step | undefined, Link>();
  for (const step of steps) {
    if (!step.rule) continue;
    const guard = guardOf(step.rule);
    links.set(step, { step, guard, usual: guard?.usual ?? 1, next: undefined, length: 0, taken: false });
  }
  for (const link of links.values()) {
    const { targets } = link.step;
    // Where the chain goes on by the other output, the test stays in it, to be run every time.
    if (!links.has(targets[link.usual]) && links.has(targets[1 - link.usual])) {
      link.usual = 1 - link.usual;
      link.guard = undefined;
    }
    link.next = links.get(targets[link.usual]);
  }
  return [...links.values()];
}

function measure(start: Link): void {
  const unmeasured: Link[] = [];
  for (let link: Link | undefined = start; link?.length === 0; link = link.next) unmeasured.push(link);
  for (const link of unmeasured.reverse()) link.length = 1 + (link.next?.length ?? 0);
}

function indexChain(chain: Link[]): void {
  // The last step is always run, so it needs no trigger.
  const triggers = chooseTriggers(chain.slice(0, -1).map(({ guard }: Link): Guard | undefined => guard));
  const keys = triggers
    .flat()
    .reduce((sum: number, trigger?: Trigger): number => sum + (trigger?.keys.length ?? 0), 0);
  if (keys < WORTH_INDEXING) return;
  const run = new Run(
    chain.map(({ step }: Link): Step => step),
    chain.map(({ usual }: Link): OutputIndex => usual),
    triggers,
  );
  for (const [position, { step }] of chain.entries()) {
    if (triggers[position]) step.skip = (walk: Walk): Step => run.seek(walk, position);
  }
}
