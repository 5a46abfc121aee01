import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Plugin } from 'vite';

const FONTS = ['@fontsource-variable/inter', '@fontsource-variable/jetbrains-mono'];

/** Ships the licence of every bundled package. Vite's own list leaves out workers and fonts. */
export function licenceNotices(): { collect(): Plugin; write(): Plugin } {
  const { resolve } = createRequire(import.meta.url);
  const folders = new Set(FONTS.map((name) => dirname(resolve(`${name}/package.json`))));
  return {
    collect: () => ({
      name: 'collect-licences',
      generateBundle(_options, bundle): void {
        for (const id of Object.values(bundle).flatMap((file) =>
          file.type === 'chunk' ? file.moduleIds : [],
        )) {
          const [folder] = /^[^\0].*\/node_modules\/(?:@[^/]+\/)?[^/]+/.exec(id.replaceAll('\\', '/')) ?? [];
          if (folder) folders.add(folder);
        }
      },
    }),
    write: () => ({
      name: 'write-licences',
      generateBundle(): void {
        const notices = [...new Set([...folders].map(noticeOf))].sort();
        const source = ['The Edgeward editor includes these packages.', ...notices].join(
          `\n\n${'-'.repeat(80)}\n\n`,
        );
        this.emitFile({ type: 'asset', fileName: 'licences.txt', source: `${source}\n` });
      },
    }),
  };
}

function noticeOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const texts = readdirSync(folder)
    .filter((file) => /^(?:licen[cs]e|notice)/i.test(file))
    .map((file) => readFileSync(join(folder, file), 'utf8').trim());
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}
