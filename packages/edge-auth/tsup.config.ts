import { library } from '../../tooling/tsup.ts';

const entry = {
  index: 'src/index.ts',
  node: 'src/node.ts',
  fastify: 'src/fastify.ts',
  fetch: 'src/fetch.ts',
};

// The platform decides what `#crypto` is. Both builds have the same types, so only one writes them.
export default [
  library(entry, { outDir: 'dist/node', platform: 'node', external: ['fastify'] }),
  library(entry, { outDir: 'dist/web', platform: 'browser', dts: false }),
];
