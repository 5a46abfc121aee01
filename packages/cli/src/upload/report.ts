import { count, notify, print, styled } from '../output.ts';
import { formatBytes } from './progress.ts';
import type { Listing, Source } from './sources.ts';

const LABELS = {
  stored: 'stored',
  unchanged: 'unchanged',
  tooLarge: 'too large',
  failed: 'failed',
  notTried: 'not tried',
} as const;

export type Status = keyof typeof LABELS;

export interface Outcome extends Source {
  status: Status;
  digest?: string;
  key?: string;
  error?: string;
}

export type Totals = Record<Status, number>;

export function isInStore({ status }: Outcome): boolean {
  return status === 'stored' || status === 'unchanged';
}

export function totalsOf(outcomes: readonly Outcome[]): Totals {
  const totals: Totals = { stored: 0, unchanged: 0, tooLarge: 0, failed: 0, notTried: 0 };
  for (const { status } of outcomes) totals[status]++;
  return totals;
}

/** `place` is the file's number in a folder, such as `[3/10] `. */
export function printOutcome(outcome: Outcome, place: string = ''): void {
  const { status, file, path, size, digest, error } = outcome;
  const label = LABELS[status];
  if (!isInStore(outcome)) notify(place, styled('red', label), ` ${file}: ${error}`);
  else print(place, styled('green', label), ` ${path} `, styled('dim', `${formatBytes(size)}, ${digest}`));
}

export function printSkipped({ skipped }: Listing): void {
  for (const { file, reason } of skipped) notify(styled('yellow', 'skipped'), ` ${file}: ${reason}`);
}

export function printTotals(outcomes: readonly Outcome[]): void {
  const parts = Object.entries(totalsOf(outcomes))
    .filter(([, amount]) => amount > 0)
    .map(([status, amount]) => `${amount.toLocaleString('en-US')} ${LABELS[status as Status]}`);
  print(`${count(outcomes.length, 'file')}: ${parts.join(', ')}.`);
}
