import { create } from 'zustand';
import type { FileState } from '../../protocol.ts';
import type { Review, Traffic } from '../engine/messages.ts';
import {
  edgeKey,
  isSame,
  nodesById,
  type Output,
  type Point,
  type RawDocument,
  type RawEdge,
  type RawNode,
} from '../model/document.ts';
import { endRun, type History, record, startHistory } from '../model/history.ts';
import { DEFAULT_FORM, type RequestForm } from '../model/request-form.ts';
import type { Severity } from '../ui/note.tsx';

export type Tab = 'edit' | 'simulate' | 'tests' | 'problems' | 'traffic';

export type OpenDialog =
  | { kind: 'templates' | 'settings' | 'deploy' | 'find' | 'shortcuts' }
  | { kind: 'lists'; name?: string }
  | { kind: 'connect'; from: Output; at?: Point };

export interface Replay {
  log: File;
  /** From 0 to 1 while it runs. */
  progress?: number;
  traffic?: Traffic;
  problem?: string;
}

export interface EditorState {
  /** The version on disk that the work started from. */
  file?: FileState;
  /** That version as drawn. Absent until a file has been opened. */
  saved?: RawDocument;
  /** A different version on disk, which the user has yet to take or replace. */
  conflict?: FileState;
  /** Why the server cannot be used. */
  outage?: string;
  draftRefused: boolean;
  history: History<RawDocument>;
  selectedNodes: ReadonlySet<string>;
  selectedEdges: ReadonlySet<string>;
  /** Where nodes are while they are being dragged. */
  dragged?: ReadonlyMap<string, Point>;
  /** The edge that a dragged node would be inserted on. */
  dropEdge?: string;
  /** The latest finished review, and the document that it is about. */
  review?: Review & { document: RawDocument };
  /** Entries of lists kept in other files, by path, which the user has loaded into this page. */
  lentLists: ReadonlyMap<string, string[]>;
  form: RequestForm;
  /** The form has been sent, and is now rerun on every change. */
  simulating: boolean;
  showUntested: boolean;
  replay?: Replay;
  tab: Tab;
  dialog?: OpenDialog;
  /** Shown over any dialog. */
  question?: { title: string; message: string; action: string; answer: (yes: boolean) => void };
  toast?: { severity: Severity; message: string };
}

export const useEditor = create<EditorState>(() => ({
  draftRefused: false,
  history: startHistory<RawDocument>({ nodes: [], edges: [] }),
  selectedNodes: new Set(),
  selectedEdges: new Set(),
  lentLists: new Map(),
  form: DEFAULT_FORM,
  simulating: false,
  showUntested: false,
  tab: 'edit',
}));

export const { getState, setState } = useEditor;

export const currentDocument = (): RawDocument => getState().history.present;
export const useDocument = (): RawDocument => useEditor((state) => state.history.present);

export function isDirty({ saved, history }: EditorState): boolean {
  return saved !== undefined && !isSame(saved, history.present);
}

/** Makes one undoable change. Consecutive changes with the same `run` are undone together. */
export function edit(change: (document: RawDocument) => RawDocument, run?: string): void {
  setState(({ history }) => ({ history: record(history, change(history.present), run) }));
}

export function select(nodes: Iterable<string>, edges: Iterable<string> = []): void {
  setState(({ history }) => ({
    history: endRun(history),
    selectedNodes: new Set(nodes),
    selectedEdges: new Set(edges),
  }));
}

/** What is selected and still exists. */
export function selectionOf(state: EditorState): { nodes: RawNode[]; edges: RawEdge[] } {
  const { history, selectedNodes, selectedEdges } = state;
  return {
    nodes: [...selectedNodes].flatMap((id) => nodesById(history.present).get(id) ?? []),
    edges: history.present.edges.filter((edge) => selectedEdges.has(edgeKey(edge))),
  };
}

export function openDialog(dialog: OpenDialog): void {
  setState({ dialog });
}

export function closeDialog(): void {
  setState(({ history }) => ({ dialog: undefined, history: endRun(history) }));
}

export function notify(severity: Severity, message: string): void {
  setState({ toast: { severity, message } });
}

export function confirm(title: string, message: string, action: string): Promise<boolean> {
  return new Promise((resolve) => {
    const answer = (yes: boolean): void => {
      setState({ question: undefined });
      resolve(yes);
    };
    setState({ question: { title, message, action, answer } });
  });
}
