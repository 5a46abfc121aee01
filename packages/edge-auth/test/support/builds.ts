import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const resolveDir = fileURLToPath(new URL('../../src', import.meta.url));

/** Bundles source as an application would, so the bundler's conditions pick the cryptography. */
export function bundle(contents, options) {
  const stdin = { contents, resolveDir, loader: 'ts' };
  return buildSync({ stdin, bundle: true, write: false, ...options }).outputFiles[0].text;
}

function load(platform, nodeGlobals) {
  const code = bundle(
    `export * from './index.ts'; export * from './fetch.ts'; export { hmacWith } from '#crypto';
     export { signatureBase } from './signature-base.ts';`,
    { platform, format: 'cjs' },
  );
  const module = {};
  new Function('module', 'require', 'Buffer', 'process', code)(module, ...nodeGlobals);
  return module.exports;
}

/** The package with each implementation. The WebCrypto one runs with Node's globals hidden. */
export const BUILDS = [
  ['node:crypto', load('node', [createRequire(import.meta.url), Buffer, process])],
  ['WebCrypto', load('neutral', [])],
];
