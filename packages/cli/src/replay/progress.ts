import { count } from '../output.ts';

export interface ProgressLine {
  update(progress: { bytes: number; lines: number }): void;
  end(): void;
}

const ERASE_LINE = '\r\x1b[K';

/** On a terminal, one line that is redrawn and then erased. Elsewhere, if asked for, a line every few seconds. */
export function createProgress(totalBytes: number, asked: boolean): ProgressLine {
  const { stderr } = process;
  const intervalMs = stderr.isTTY ? 200 : 5_000;
  let dueAt = asked ? 0 : stderr.isTTY ? performance.now() + intervalMs : Number.POSITIVE_INFINITY;
  let drawn = false;
  return {
    update({ bytes, lines }): void {
      if (performance.now() < dueAt) return;
      dueAt = performance.now() + intervalMs;
      const share = totalBytes > 0 ? `${Math.min(100, Math.floor((100 * bytes) / totalBytes))}%, ` : '';
      const text = `Replaying: ${share}${count(lines, 'line')}`;
      drawn = stderr.isTTY;
      stderr.write(drawn ? ERASE_LINE + text : `${text}\n`);
    },
    end(): void {
      if (drawn) stderr.write(ERASE_LINE);
    },
  };
}
