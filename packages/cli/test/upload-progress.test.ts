import { afterEach, expect, it, vi } from 'vitest';
import { Progress } from '../src/upload/progress.ts';

const CLEAR = '\r\u001b[K';
const sources = [3_000_000, 1_000_000].map((size) => ({ file: 'f', path: '/f', size }));

afterEach(() => vi.useRealTimers());

function run(terminal) {
  vi.useFakeTimers();
  const written = [];
  const progress = new Progress(sources, { ...terminal, write: (text) => written.push(text) });
  progress.advance(sources[0], 1_000_000);
  progress.advance(sources[0], 1_000_000);
  vi.advanceTimersByTime(100);
  progress.advance(sources[1], 200_000);
  for (const source of sources) {
    progress.finish(source);
    progress.interrupt(() => written.push('done\n'));
  }
  return written.join('').split(CLEAR);
}

it('redraws one line at intervals, keeps it below other output, and leaves none behind', () => {
  expect(run({ isTTY: true, columns: 80 })).toEqual([
    '',
    '25%  1.0 MB of 4.0 MB, 0 of 2 files',
    '55%  2.2 MB of 4.0 MB, 0 of 2 files',
    'done\n',
    '80%  3.2 MB of 4.0 MB, 1 of 2 files',
    'done\n',
  ]);
});

it('never fills a narrow terminal to its edge', () => {
  expect(run({ isTTY: true, columns: 12 })[1]).toBe('25%  1.0 MB');
});

it('writes nothing to a pipe', () => {
  expect(run({ isTTY: false })).toEqual(['done\ndone\n']);
});
