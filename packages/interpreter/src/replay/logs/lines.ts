import { parseAccessLine } from './access-line.ts';
import { detach, LOG_LIMITS, type RecordSink, type Sink } from './entry.ts';
import { parseJsonLine } from './json-line.ts';

const KEPT_OF_LONG_LINE = 1_000;

/** Splits text at LF, CRLF or CR and parses each line on its own, so formats may be mixed. */
export function readLines(onRecord: RecordSink): Sink<string> {
  let number = 0;
  let partial = '';
  let overlong = false;
  let afterCarriageReturn = false;

  function append(text: string): void {
    if (overlong) return;
    // Truncating a log that a server holds open leaves a run of NULs before its next line.
    partial += partial === '' && text.charCodeAt(0) === 0 ? text.replace(/^\0+/, '') : text;
    if (partial.length <= LOG_LIMITS.lineLength) return;
    overlong = true;
    partial = detach(partial.slice(0, KEPT_OF_LONG_LINE));
  }

  function finishLine(): void {
    number++;
    // Trimming also drops the byte-order marks inside files that were joined.
    const line = detach(partial.trim());
    if (overlong) onRecord('too-long', number, line);
    else if (line.charCodeAt(0) === 123) onRecord(parseJsonLine(line, number), number, line);
    else if (line !== '') onRecord(parseAccessLine(line, number), number, line);
    partial = '';
    overlong = false;
  }

  return {
    push(piece) {
      if (piece === '') return;
      let text = afterCarriageReturn && piece.charCodeAt(0) === 10 ? piece.slice(1) : piece;
      afterCarriageReturn = text.endsWith('\r');
      if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');
      let start = 0;
      for (let end = text.indexOf('\n'); end !== -1; end = text.indexOf('\n', start)) {
        append(text.slice(start, end));
        finishLine();
        start = end + 1;
      }
      append(text.slice(start));
    },
    end() {
      if (partial !== '') finishLine();
    },
  };
}
