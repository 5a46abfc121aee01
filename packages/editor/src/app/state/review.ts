import type { Review, ReviewRequest } from '../engine/messages.ts';
import { withListEntries } from '../model/lists.ts';
import { readForm } from '../model/request-form.ts';
import { type EditorState, getState, notify, setState, useEditor } from './store.ts';

let isBusy = false;
let waiting: ((review: Review) => void)[] = [];

function inputsOf(state: EditorState): unknown[] {
  return [state.history.present, state.lentLists, state.simulating && state.form];
}

/** Checks, tests and simulates each version in a worker, skipping those that typing has overtaken. */
export function keepReviewing(): void {
  const worker = new Worker(new URL('../engine/review-worker.ts', import.meta.url), { type: 'module' });
  let asked = getState();

  const askIfBehind = (): void => {
    const state = getState();
    const inputs = inputsOf(asked);
    if (isBusy || !state.saved || inputsOf(state).every((input, index) => input === inputs[index])) return;
    asked = state;
    isBusy = true;
    const reading = readForm(state.form);
    worker.postMessage({
      document: withListEntries(state.history.present, state.lentLists),
      trial: state.simulating && 'trial' in reading ? reading.trial : undefined,
    } satisfies ReviewRequest);
  };

  worker.onmessage = ({ data }: MessageEvent<Review>): void => {
    isBusy = false;
    setState({ review: { ...data, document: asked.history.present } });
    if (isBusy) return;
    for (const resolve of waiting) resolve(data);
    waiting = [];
  };
  worker.onerror = (event): void => {
    isBusy = false;
    notify('error', `The rules could not be checked. ${event.message ?? 'Reload the page.'}`);
  };
  useEditor.subscribe(askIfBehind);
}

/** The review of the document as it is now. */
export function reviewed(): Promise<Review> {
  const { review } = getState();
  return review && !isBusy ? Promise.resolve(review) : new Promise((resolve) => waiting.push(resolve));
}
