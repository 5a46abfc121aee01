import { X } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { save, takeDiskVersion } from '../state/file.ts';
import { setState, useEditor } from '../state/store.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Note, SEVERITIES, type Severity, SeverityIcon } from '../ui/note.tsx';

const TOAST_MILLISECONDS = 7000;

export function Banners(): ReactNode {
  const conflict = useEditor((state) => state.conflict);
  const outage = useEditor((state) => state.outage);
  const draftRefused = useEditor((state) => state.draftRefused);
  return (
    <>
      {outage && <Banner severity="error" text={`${outage} Your work is still here, and can be exported.`} />}
      {conflict && (
        <Banner
          severity="warning"
          text={conflict.problem ?? `${conflict.name} changed on disk while you had unsaved changes.`}
        >
          {conflict.document && (
            <Button className="small" onClick={() => takeDiskVersion(conflict)}>
              Load the file
            </Button>
          )}
          <Button className="small" onClick={save}>
            Replace it with mine
          </Button>
        </Banner>
      )}
      {draftRefused && (
        <Banner
          severity="warning"
          text="The browser would not store a copy of these changes. Save before you reload the page."
        />
      )}
    </>
  );
}

function Banner({
  severity,
  text,
  children,
}: {
  severity: Severity;
  text: string;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="banner row" role="alert" data-tone={SEVERITIES[severity].tone}>
      <SeverityIcon severity={severity} />
      <p className="grow">{text}</p>
      {children}
    </div>
  );
}

const dismiss = (): void => setState({ toast: undefined });

export function Toast(): ReactNode {
  const toast = useEditor((state) => state.toast);
  useEffect(() => {
    if (!toast || toast.severity === 'error') return undefined;
    const timer = setTimeout(dismiss, TOAST_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [toast]);
  return (
    <div className="toasts" role="status">
      {toast && (
        <div className="note" data-tone={SEVERITIES[toast.severity].tone}>
          <SeverityIcon severity={toast.severity} />
          <p className="grow">{toast.message}</p>
          <IconButton icon={X} label="Dismiss" onClick={dismiss} />
        </div>
      )}
    </div>
  );
}

/** Stands in for the editor until there is a graph to draw. */
export function Unopened(): ReactNode {
  const file = useEditor((state) => state.file);
  const problem = useEditor((state) => state.outage ?? state.file?.problem);
  if (!problem) return null;
  return (
    <main className="notice-page stack">
      <h1>{file?.name ?? 'The rules'} cannot be opened</h1>
      <Note severity="error">{problem}</Note>
      <p className="muted">Nothing has been changed. This page opens the file as soon as it can be read.</p>
    </main>
  );
}
