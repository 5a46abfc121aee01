export { nodeBodies } from './bodies.ts';
export { createDirectoryStore, type DirectoryStoreOptions } from './directory-store.ts';
export { sendPackage } from './send-package.ts';
export { parseSize } from './size.ts';
