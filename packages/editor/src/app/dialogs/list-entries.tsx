import { type ReactNode, useState } from 'react';
import { textOf } from '../model/document.ts';
import { parseEntries } from '../model/lists.ts';
import { Field, type FieldProblem, SearchInput, TextInput } from '../ui/field.tsx';
import { formatNumber } from '../ui/words.ts';

/** A text area with many more lines than this takes seconds over each key. */
const MOST_SHOWN = 2000;

interface ListEntriesProps {
  entries: unknown[];
  problems: FieldProblem[];
  onChange: (entries: unknown[]) => void;
}

/** Edits a list as text. Of a long one it shows a stretch, which starts at the entry searched for. */
export function ListEntries({ entries, problems, onChange }: ListEntriesProps): ReactNode {
  // What is hidden is counted from each end, so the stretch grows and shrinks with what is typed.
  const stretchAt = (before: number): { before: number; after: number } => ({
    before,
    after: Math.max(0, entries.length - before - MOST_SHOWN),
  });
  const [{ before, after }, setStretch] = useState(() => stretchAt(0));
  const [isMissing, setMissing] = useState(false);
  const end = Math.max(before, entries.length - after);
  const isLong = before + after > 0;

  function find(typed: string): void {
    const wanted = typed.trim();
    const texts = entries.map(textOf);
    const index = texts.includes(wanted)
      ? texts.indexOf(wanted)
      : texts.findIndex((text) => text.includes(wanted));
    setMissing(index < 0);
    if (index >= 0) setStretch(stretchAt(index));
  }

  const stretch = `Entries ${formatNumber(before + 1)} to ${formatNumber(end)} of ${formatNumber(entries.length)}.`;
  return (
    <>
      {isLong && <SearchInput label="Go to an entry" onChange={(event) => find(event.target.value)} />}
      <Field
        label="Entries"
        hint={isLong ? stretch : 'One on each line. Addresses may also be separated by commas.'}
        problems={isMissing ? [{ severity: 'warning', message: 'No entry holds that text.' }] : problems}
      >
        {(control) => (
          <TextInput
            {...control}
            multiline
            className={`mono ${isLong ? 'tall shorter' : 'tall'}`}
            value={entries.slice(before, end).map(textOf).join('\n')}
            onChange={(typed) =>
              onChange(entries.slice(0, before).concat(parseEntries(typed), entries.slice(end)))
            }
          />
        )}
      </Field>
    </>
  );
}
