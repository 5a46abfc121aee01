import { library } from '../../tooling/tsup.ts';

export default library({
  index: 'src/index.ts',
  'fastly-api': 'src/fastly-api.ts',
  node: 'src/node/index.ts',
  fastify: 'src/fastify.ts',
  'fastly-kv': 'src/fastly-kv.ts',
});
