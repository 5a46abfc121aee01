import { onTestFinished } from 'vitest';
import { close, listen, startOrigin } from '../../../gateway/test/support/http.ts';

/** A recording origin that lasts for the current test. */
export async function testOrigin() {
  const origin = await startOrigin();
  onTestFinished(() => origin.close());
  return origin;
}

/** Listens until the current test ends, and resolves to the port. */
export function listenForTest(server) {
  onTestFinished(() => close(server));
  return listen(server);
}
