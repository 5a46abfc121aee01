import { GraphError, parseGraph } from '@edgeward/graph-schema';
import { replay } from '@edgeward/interpreter/replay';
import { messageOf } from '../ui/words.ts';
import type { ReplayMessage, ReplayRequest } from './messages.ts';

const report = (message: ReplayMessage): void => postMessage(message);

addEventListener('message', async ({ data: { document, log } }: MessageEvent<ReplayRequest>) => {
  let percent = 0;
  const onProgress = ({ bytes }: { bytes: number }): void => {
    const reached = Math.floor((100 * bytes) / log.size);
    if (reached > percent) report({ progress: reached / 100 });
    percent = reached;
  };
  try {
    report({ traffic: await replay(parseGraph(document), log.stream(), { onProgress }) });
  } catch (error) {
    report({
      problem:
        error instanceof GraphError ? 'The log is run once the rules have no errors.' : messageOf(error),
    });
  }
});
