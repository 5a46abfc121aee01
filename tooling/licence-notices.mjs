import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^[^\0].*\/node_modules\/(?:@[^/]+\/)?[^/.][^/]*/;

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const texts = readdirSync(folder)
    .filter((file) => /^(?:licen[cs]e|copying|notice)/i.test(file))
    .map((file) => readFileSync(join(folder, file), 'utf8').trim());
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

/**
 * The licence of each third-party package that a bundle inlines, or `undefined` if there is none.
 * `files` are the absolute paths of the bundle's inputs.
 */
export function licenceNotices(product, files) {
  const folders = new Set(
    [...files].flatMap((file) => PACKAGE_FOLDER.exec(file.replaceAll('\\', '/')) ?? []),
  );
  if (folders.size === 0) return undefined;
  const notices = [...new Set([...folders].map(noticeOf))].sort();
  return `${[`${product} includes these packages.`, ...notices].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
