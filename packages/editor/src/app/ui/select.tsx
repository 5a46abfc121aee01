import type { ComponentProps, ReactNode } from 'react';
import { groupBy } from '../model/document.ts';

export interface Option {
  value: string;
  label: string;
  group?: string;
}

export const BOOLEANS: Option[] = ['true', 'false'].map((value) => ({ value, label: value }));

type SelectProps = Omit<ComponentProps<'select'>, 'onChange'> & {
  options: Option[];
  value: string;
  onChange: (value: string) => void;
};

/** A value that is not among the options is shown as it is, never as some other option. */
export function Select({ options, value, onChange, ...rest }: SelectProps): ReactNode {
  return (
    <select {...rest} className="input" value={value} onChange={(event) => onChange(event.target.value)}>
      {!options.some((option) => option.value === value) && (
        <option value={value}>{value || 'Choose…'}</option>
      )}
      {[...groupBy(options, ({ group }) => group)].map(([group, members]) => {
        const entries = members.map((option) => (
          <option key={option.value} value={option.value}>
            {option.label}
          </option>
        ));
        return group === undefined ? (
          entries
        ) : (
          <optgroup key={group} label={group}>
            {entries}
          </optgroup>
        );
      })}
    </select>
  );
}
