import { Search } from 'lucide-react';
import { type ComponentProps, type ReactNode, useId, useState } from 'react';
import { SEVERITIES } from './note.tsx';

/** What ties a control to its label and its message. */
export interface ControlProps {
  id: string;
  'aria-describedby'?: string;
  'aria-invalid'?: boolean;
}

export interface FieldProblem {
  severity: 'error' | 'warning';
  message: string;
}

interface FieldProps {
  label: string;
  /** For styles that lay some kinds of field side by side. */
  kind?: string;
  hint?: string;
  problems?: FieldProblem[];
  children: (control: ControlProps) => ReactNode;
}

export function Field({ label, kind, hint, problems = [], children }: FieldProps): ReactNode {
  const id = useId();
  const isDescribed = hint !== undefined || problems.length > 0;
  return (
    <div className="field" data-kind={kind}>
      <label htmlFor={id}>{label}</label>
      {children({
        id,
        'aria-describedby': isDescribed ? `${id}-about` : undefined,
        'aria-invalid': problems.some(({ severity }) => severity === 'error') || undefined,
      })}
      {isDescribed && (
        <div id={`${id}-about`} className="hint">
          {problems.length > 0 ? <ProblemLines problems={problems} /> : hint}
        </div>
      )}
    </div>
  );
}

const MAX_LINES = 5;

export function ProblemLines({ problems }: { problems: FieldProblem[] }): ReactNode {
  const distinct = [...new Map(problems.map((problem) => [problem.message, problem])).values()];
  return (
    <>
      {distinct.slice(0, MAX_LINES).map(({ severity, message }) => (
        <p key={message} className="hint" data-tone={SEVERITIES[severity].tone}>
          {message}
        </p>
      ))}
      {distinct.length > MAX_LINES && <p className="hint">and {distinct.length - MAX_LINES} more</p>}
    </>
  );
}

interface CheckboxProps {
  label: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
}

export function Checkbox({ label, checked, onChange }: CheckboxProps): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.target.checked)} />
      {label}
    </label>
  );
}

type TextProps = Partial<ControlProps> & {
  value: string;
  onChange: (text: string) => void;
  multiline?: boolean;
  /** One line of text, shown whole however long it is. */
  wraps?: boolean;
  className?: string;
  placeholder?: string;
  'aria-label'?: string;
  inputMode?: 'decimal';
};

/**
 * Shows exactly what is typed while it has the focus, even if the stored value is a tidied form of it
 * (a number, a list), so the caret never jumps.
 */
export function TextInput({
  value,
  onChange,
  multiline,
  wraps,
  className = '',
  ...rest
}: TextProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  const Tag = multiline || wraps ? 'textarea' : 'input';
  return (
    <Tag
      {...rest}
      className={`input ${className}`}
      spellCheck={false}
      autoComplete="off"
      value={typed ?? value}
      onChange={(event) => {
        const text = multiline ? event.target.value : event.target.value.replace(/[\r\n]/g, '');
        setTyped(text);
        onChange(text);
      }}
      onKeyDown={(event) => wraps && !multiline && event.key === 'Enter' && event.preventDefault()}
      onBlur={() => setTyped(undefined)}
    />
  );
}

export function SearchInput({ label, ...rest }: ComponentProps<'input'> & { label: string }): ReactNode {
  return (
    <div className="search">
      <Search />
      <input
        className="input"
        aria-label={label}
        placeholder={label}
        spellCheck={false}
        autoComplete="off"
        {...rest}
      />
    </div>
  );
}
