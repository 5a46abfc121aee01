import { SETTINGS } from '@edgeward/graph-schema';
import type { ReactNode } from 'react';
import { Form } from '../forms/form.tsx';
import { recordOf, withKey } from '../model/document.ts';
import { issuesForForm } from '../model/issues.ts';
import { closeDialog, edit, useDocument, useEditor } from '../state/store.ts';
import { Dialog, DoneButton } from '../ui/dialog.tsx';

export function SettingsDialog(): ReactNode {
  const settings = recordOf(useDocument().settings);
  const issues = useEditor((state) => state.review?.issues);
  return (
    <Dialog title="Settings" onClose={closeDialog} footer={<DoneButton onClick={closeDialog} />}>
      <Form
        properties={SETTINGS}
        data={settings}
        issues={issuesForForm(issues, 'settings')}
        onChange={(next) =>
          edit((document) => withKey(document, 'settings', Object.keys(next).length > 0 ? next : undefined))
        }
      />
    </Dialog>
  );
}
