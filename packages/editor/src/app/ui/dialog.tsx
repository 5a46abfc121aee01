import { X } from 'lucide-react';
import { type ReactNode, useId, useLayoutEffect, useRef } from 'react';
import { Button, IconButton } from './button.tsx';

interface DialogProps {
  title: string;
  size?: 'medium' | 'wide';
  /** Left out while the dialog must stay open. */
  onClose?: () => void;
  footer?: ReactNode;
  children: ReactNode;
}

/** The browser's own modal dialog, which keeps the focus inside and hands it back afterwards. */
export function Dialog({ title, size, onClose, footer, children }: DialogProps): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>('.dialog-body :is(input, select, textarea)')?.focus();
    return () => dialog?.close();
  }, []);
  return (
    <dialog
      ref={ref}
      className={`dialog ${size ?? ''}`}
      aria-labelledby={titleId}
      onCancel={(event) => {
        event.preventDefault();
        onClose?.();
      }}
    >
      <header className="row">
        <h2 id={titleId} className="title grow clip">
          {title}
        </h2>
        <IconButton icon={X} label="Close" disabled={!onClose} onClick={onClose} />
      </header>
      <div className="dialog-body stack">{children}</div>
      {footer && <footer className="row">{footer}</footer>}
    </dialog>
  );
}

export function DoneButton({ onClick }: { onClick: () => void }): ReactNode {
  return (
    <Button className="primary" onClick={onClick}>
      Done
    </Button>
  );
}
