import { library } from '../../tooling/tsup.ts';

export default library(
  {
    // The "fastly" export condition, which Fastly's compiler sets, chooses between these two.
    'fastly-runtime': 'src/index.ts',
    index: 'src/off-platform.ts',
    build: 'src/build/index.ts',
    check: 'src/check/index.ts',
    deploy: 'src/deploy/index.ts',
    testing: 'src/testing/index.ts',
  },
  { external: [/^@edgeward\//, /^fastly:/], shims: true },
);
