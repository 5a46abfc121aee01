import { CONTRACT_MAX_BYTES, describeStoreContract } from '../../pkg-cache/test/store-contract.ts';
import { createKvPackageStore } from '../src/runtime/packages.ts';

describeStoreContract("KV, at the SDK's boundary", () => {
  const entries = new Map();
  const kv = {
    async get(key) {
      const { value, metadata } = entries.get(key) ?? {};
      return value ? Object.assign(new Response(value), { metadataText: () => metadata }) : null;
    },
    async put(key, value, { metadata }) {
      if (!(value instanceof Uint8Array))
        throw new TypeError('Content-provided streams are not yet supported');
      entries.set(key, { value: value.slice(), metadata });
    },
    delete: async (key) => void entries.delete(key),
  };
  return createKvPackageStore(() => kv, CONTRACT_MAX_BYTES);
});
