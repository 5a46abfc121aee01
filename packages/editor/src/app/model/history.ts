/** Undo and redo over immutable values, which share whatever an edit leaves alone. */
export interface History<Value> {
  readonly past: readonly Value[];
  readonly present: Value;
  readonly future: readonly Value[];
  /** Names the run of edits in progress, such as typing in one field. */
  readonly run?: string;
}

export const MAX_UNDO_STEPS = 200;

export function startHistory<Value>(present: Value): History<Value> {
  return { past: [], present, future: [] };
}

/** Consecutive edits with the same `run` are undone as one. */
export function record<Value>(history: History<Value>, present: Value, run?: string): History<Value> {
  if (present === history.present) return history;
  const continues = run !== undefined && run === history.run;
  const past = continues ? history.past : [...history.past, history.present].slice(-MAX_UNDO_STEPS);
  return { past, present, future: [], run };
}

export function endRun<Value>(history: History<Value>): History<Value> {
  return history.run === undefined ? history : { ...history, run: undefined };
}

export function undo<Value>(history: History<Value>): History<Value> {
  const present = history.past.at(-1);
  if (present === undefined) return history;
  return { past: history.past.slice(0, -1), present, future: [history.present, ...history.future] };
}

export function redo<Value>(history: History<Value>): History<Value> {
  const [present, ...future] = history.future;
  if (present === undefined) return history;
  return { past: [...history.past, history.present], present, future };
}
