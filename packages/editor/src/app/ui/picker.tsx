import { type KeyboardEvent, type ReactNode, useEffect, useId, useState } from 'react';
import { SearchInput } from './field.tsx';
import { formatNumber, matchesQuery } from './words.ts';

export interface Choice {
  key: string;
  /** What a search looks through. */
  text: string;
  render(): ReactNode;
  choose(): void;
}

const MAX_SHOWN = 60;

/** A search box over a list, worked with the arrow keys and Enter. */
export function Picker({ label, choices }: { label: string; choices: Choice[] }): ReactNode {
  const id = useId();
  const [query, setQuery] = useState('');
  const [active, setActive] = useState(0);
  const found = choices.filter(({ text }) => matchesQuery(text, query));
  const shown = found.slice(0, MAX_SHOWN);
  useEffect(() => {
    document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: 'nearest' });
  }, [id, active]);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Enter') shown[active]?.choose();
    else if (event.key === 'ArrowDown') setActive(Math.max(0, Math.min(active + 1, shown.length - 1)));
    else if (event.key === 'ArrowUp') setActive(Math.max(active - 1, 0));
    else return;
    event.preventDefault();
  }

  return (
    <>
      <SearchInput
        label={label}
        role="combobox"
        aria-expanded={shown.length > 0}
        aria-controls={id}
        aria-activedescendant={shown.length > 0 ? `${id}-${active}` : undefined}
        value={query}
        onChange={(event) => {
          setQuery(event.target.value);
          setActive(0);
        }}
        onKeyDown={onKeyDown}
      />
      <div id={id} className="picker bleed" role="listbox" aria-label="Matches">
        {shown.map((choice, index) => (
          <button
            key={choice.key}
            id={`${id}-${index}`}
            type="button"
            className="item"
            role="option"
            aria-selected={index === active}
            tabIndex={index === active ? 0 : -1}
            onClick={choice.choose}
          >
            {choice.render()}
          </button>
        ))}
      </div>
      <p className="hint" role="status">
        {found.length === 0 && 'Nothing matches.'}
        {found.length > 0 && found.length <= MAX_SHOWN && 'Use the arrow keys and Enter.'}
        {found.length > MAX_SHOWN &&
          `The first ${MAX_SHOWN} of ${formatNumber(found.length)}. Type to narrow them down.`}
      </p>
    </>
  );
}
