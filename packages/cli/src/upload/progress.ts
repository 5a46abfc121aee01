import type { Source } from './sources.ts';

const REDRAW_MS = 100;
const CLEAR_LINE = '\r\u001b[K';

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  const power = Math.min(4, Math.floor(Math.log10(bytes) / 3));
  return `${(bytes / 1000 ** power).toFixed(1)} ${'kMGT'[power - 1]}B`;
}

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

/** A status line that redraws itself on a terminal, and is silent anywhere else. */
export class Progress {
  readonly #terminal: Terminal;
  readonly #files: number;
  readonly #bytes: number;
  readonly #active = new Map<Source, number>();
  #doneFiles = 0;
  #doneBytes = 0;
  #drawnAt = 0;
  #shown = false;

  constructor(sources: readonly Source[], terminal: Terminal = process.stderr) {
    this.#terminal = terminal;
    this.#files = sources.length;
    this.#bytes = sources.reduce((sum, { size }) => sum + size, 0);
  }

  advance(source: Source, bytes: number): void {
    this.#active.set(source, Math.min(source.size, (this.#active.get(source) ?? 0) + bytes));
    if (!this.#shown || Date.now() - this.#drawnAt >= REDRAW_MS) this.#draw();
  }

  restart(source: Source): void {
    this.#active.delete(source);
  }

  finish(source: Source): void {
    this.#active.delete(source);
    this.#doneFiles++;
    this.#doneBytes += source.size;
  }

  /** Prints lines that stay, above the status line. */
  interrupt(write: () => void): void {
    if (this.#shown) this.#terminal.write(CLEAR_LINE);
    this.#shown = false;
    write();
    if (this.#active.size > 0) this.#draw();
  }

  #draw(): void {
    if (!this.#terminal.isTTY) return;
    const bytes = Math.round([...this.#active.values()].reduce((sum, part) => sum + part, this.#doneBytes));
    const percent = Math.floor((100 * bytes) / Math.max(1, this.#bytes));
    const files = this.#files > 1 ? `, ${this.#doneFiles} of ${this.#files} files` : '';
    const line = `${percent}%  ${formatBytes(bytes)} of ${formatBytes(this.#bytes)}${files}`;
    // A line that wraps cannot be cleared.
    this.#terminal.write(`${CLEAR_LINE}${line.slice(0, (this.#terminal.columns || 80) - 1)}`);
    this.#drawnAt = Date.now();
    this.#shown = true;
  }
}
