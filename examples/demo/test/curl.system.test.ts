import { it } from 'vitest';
import { runProgram } from '../../../test/support/command.ts';
import { checkTour, startDemo } from './support.ts';

it('gives what it says when its commands are pasted into a shell', async () => {
  const options = { env: { no_proxy: '127.0.0.1' }, timeoutMs: 30_000 };
  await checkTour(
    await startDemo(),
    async (command) => (await runProgram('sh', ['-c', command], options)).stdout,
  );
});
