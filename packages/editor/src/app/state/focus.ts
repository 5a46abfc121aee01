const PATIENCE_FRAMES = 10;

/** What should get the focus may be drawn only a few frames after the change that calls for it. */
function focusSoon(selector: string, frames = PATIENCE_FRAMES): void {
  const before = document.activeElement;
  requestAnimationFrame(() => {
    // The user has moved on by themselves.
    if (document.activeElement !== before && document.activeElement?.matches('input, textarea, select'))
      return;
    const element = document.querySelector<HTMLElement>(selector);
    if (element) element.focus({ preventScroll: true });
    else if (frames > 0) focusSoon(selector, frames - 1);
  });
}

export function focusNode(id: string): void {
  focusSoon(`.canvas .react-flow__node[data-id="${CSS.escape(id)}"]`);
}

/** Moves to the selected node's first field, or its first output if it has none. */
export function focusForm(): void {
  focusSoon('.side :is(.form :is(input, select, textarea), .target)');
}
