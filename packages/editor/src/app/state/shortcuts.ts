import { readFragment } from '../model/fragments.ts';
import {
  deleteSelection,
  duplicateSelection,
  paste,
  redoEdit,
  selectedFragment,
  undoEdit,
} from './commands.ts';
import { save } from './file.ts';
import { focusNode } from './focus.ts';
import { currentDocument, getState, openDialog, select, setState } from './store.ts';
import { readRules } from './transfer.ts';

export const PALETTE_SEARCH_ID = 'palette-search';

const find = (): void => openDialog({ kind: 'find' });

/** These work while typing, too. */
const EVERYWHERE: Record<string, () => void> = { 'mod+s': save, 'mod+k': find, 'mod+f': find };

const OUTSIDE_FIELDS: Record<string, () => void> = {
  'mod+z': undoEdit,
  'mod+shift+z': redoEdit,
  'mod+y': redoEdit,
  'mod+a': () => select(currentDocument().nodes.map((node) => node.id)),
  'mod+d': duplicateSelection,
  '/': () => document.getElementById(PALETTE_SEARCH_ID)?.focus(),
  '?': () => openDialog({ kind: 'shortcuts' }),
  escape: () =>
    getState().selectedNodes.size + getState().selectedEdges.size > 0
      ? select([])
      : setState({ simulating: false }),
};

const ON_CANVAS: Record<string, () => void> = { delete: deleteSelection, backspace: deleteSelection };

function leaveField(): void {
  const [id] = getState().selectedNodes;
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  if (id !== undefined) focusNode(id);
}

function isWithin({ target }: Event, selector: string): boolean {
  return target instanceof Element && target.closest(selector) !== null;
}

const isTyping = (event: Event): boolean => isWithin(event, 'input:not([type=checkbox]), textarea');

function onKeyDown(event: KeyboardEvent): void {
  const { dialog, question, saved } = getState();
  if (!saved || question || event.altKey || isWithin(event, ':popover-open') || !event.key) return;
  const modifier = event.ctrlKey || event.metaKey ? `mod+${event.shiftKey ? 'shift+' : ''}` : '';
  const key = modifier + event.key.toLowerCase();
  if (dialog && !(key === 'mod+s' && (dialog.kind === 'lists' || dialog.kind === 'settings'))) return;
  const command =
    (key === 'escape' && isWithin(event, 'input, textarea, select') ? leaveField : undefined) ??
    EVERYWHERE[key] ??
    (isTyping(event) ? undefined : OUTSIDE_FIELDS[key]) ??
    (isTyping(event) || isWithin(event, '.side') ? undefined : ON_CANVAS[key]);
  if (!command || (key === 'escape' && document.querySelector(':popover-open'))) return;
  event.preventDefault();
  command();
}

function onCopy(event: ClipboardEvent): void {
  const fragment = selectedFragment();
  if (!fragment || isTyping(event) || getState().dialog || getSelection()?.toString()) return;
  event.preventDefault();
  event.clipboardData?.setData('text/plain', JSON.stringify(fragment, null, 2));
  if (event.type === 'cut') deleteSelection();
}

async function onPaste(event: ClipboardEvent): Promise<void> {
  if (isTyping(event) || getState().dialog || !getState().saved) return;
  const text = event.clipboardData?.getData('text/plain') ?? '';
  const fragment = readFragment(text) && (await readRules(new Blob([text]), 'The clipboard'));
  if (fragment) paste(fragment);
}

export function listenForShortcuts(): void {
  addEventListener('keydown', onKeyDown);
  document.addEventListener('copy', onCopy);
  document.addEventListener('cut', onCopy);
  document.addEventListener('paste', onPaste);
}
