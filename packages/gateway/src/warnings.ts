import type { Warn } from './context.ts';
import type { Warning } from './types.ts';

function printWarning(warning: Warning): void {
  console.warn(`edgeward: ${warning.message}`);
}

export function createWarn(now: () => number, onWarning: (warning: Warning) => void = printWarning): Warn {
  const quietUntil = new Map<string, number>();
  return (warning: Warning, repeatAfterMs: number = Number.POSITIVE_INFINITY): void => {
    const key = `${warning.code} ${warning.nodeIds ?? ''}`;
    const time = now();
    if (time < (quietUntil.get(key) ?? Number.NEGATIVE_INFINITY)) return;
    quietUntil.set(key, time + repeatAfterMs);
    try {
      onWarning(warning);
    } catch {
      // There is nowhere left to report to, and the request must still be answered.
    }
  };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
