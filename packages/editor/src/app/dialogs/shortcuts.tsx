import type { ReactNode } from 'react';
import { closeDialog } from '../state/store.ts';
import { Dialog } from '../ui/dialog.tsx';
import { shortcut } from '../ui/words.ts';

const SHORTCUTS: Record<string, string[]> = {
  'Add a node after the selection': ['/'],
  'Find in the graph': [shortcut('K')],
  Save: [shortcut('S')],
  'Undo, redo': [shortcut('Z'), shortcut('Shift+Z')],
  'Copy, cut, paste': [shortcut('C'), shortcut('X'), shortcut('V')],
  Duplicate: [shortcut('D')],
  'Select everything': [shortcut('A')],
  'Select several': ['Shift+click', 'Shift+drag'],
  'Go to a node, select it': ['Tab', 'Enter'],
  'Edit the selected node, go back to it': ['Enter', 'Esc'],
  'Move the selection': ['Arrow keys'],
  'Delete the selection': ['Delete'],
  'Clear the selection or the simulated path': ['Esc'],
  'Pan, zoom': ['Scroll', shortcut('scroll')],
};

export function ShortcutsDialog(): ReactNode {
  return (
    <Dialog title="Keyboard shortcuts" onClose={closeDialog}>
      <ul className="stack tight">
        {Object.entries(SHORTCUTS).map(([action, keys]) => (
          <li key={action} className="row">
            <span className="grow">{action}</span>
            {keys.map((key) => (
              <kbd key={key}>{key}</kbd>
            ))}
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
