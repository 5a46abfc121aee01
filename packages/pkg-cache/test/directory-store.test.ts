import { createDirectoryStore } from '@edgeward/pkg-cache/node';
import { CONTRACT_MAX_BYTES, describeStoreContract } from './store-contract.ts';
import { temporaryDirectory } from './support.ts';

describeStoreContract('directory', () =>
  createDirectoryStore(temporaryDirectory(), { maxBytes: CONTRACT_MAX_BYTES }),
);
