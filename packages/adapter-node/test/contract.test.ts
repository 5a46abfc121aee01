import { describeAdapterContract } from '../../gateway/test/adapter-contract.ts';
import { serve } from '../src/index.ts';

describeAdapterContract('Node', async ({ graph, secrets }) => {
  const limits = { drainTimeoutMs: 0 };
  const { url, close } = await serve({ rules: graph, secrets, port: 0, limits, onWarning: () => {} });
  return { url, stop: close };
});
