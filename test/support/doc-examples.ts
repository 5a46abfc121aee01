import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { build } from 'esbuild';
import GithubSlugger from 'github-slugger';
import { lexer, type Token, walkTokens } from 'marked';
import { type CommandResult, ROOT, runProgram } from './command.ts';

export interface Block {
  language: string;
  /** What follows the language on the opening fence, such as `title="rules.json"` or `run`. */
  info: string;
  title?: string;
  code: string;
  line: number;
}

export interface Page {
  /** From the root of the repository. */
  path: string;
  blocks: Block[];
  inlineCode: string[];
  links: string[];
  anchors: Set<string>;
}

function plainText(token: Token): string {
  if ('tokens' in token && token.tokens) return token.tokens.map(plainText).join('');
  return 'text' in token ? token.text : '';
}

export function parsePage(path: string, markdown: string): Page {
  const page: Page = { path, blocks: [], inlineCode: [], links: [], anchors: new Set() };
  const slugger = new GithubSlugger();
  const fences = markdown.split('\n').flatMap((text, index) => (/^[\s>]*```/.test(text) ? [index + 1] : []));
  walkTokens(lexer(markdown), (token) => {
    if (token.type === 'code' && token.codeBlockStyle !== 'indented') {
      const [language = '', ...rest] = (token.lang ?? '').split(' ');
      const info = rest.join(' ');
      const line = fences[page.blocks.length * 2] ?? 0;
      page.blocks.push({ language, info, title: /title="([^"]+)"/.exec(info)?.[1], code: token.text, line });
    } else if (token.type === 'codespan') page.inlineCode.push(token.text);
    else if (token.type === 'link' || token.type === 'image') page.links.push(token.href);
    else if (token.type === 'heading') page.anchors.add(slugger.slug(plainText(token)));
    else if (token.type === 'html') {
      for (const [, link = ''] of token.raw.matchAll(/\b(?:src|srcset|href)="([^"]+)"/g))
        page.links.push(link);
    }
  });
  return page;
}

export function readPage(path: string): Page {
  return parsePage(path, readFileSync(join(ROOT, path), 'utf8').replaceAll('\r\n', '\n'));
}

/** Every page of the manual. */
export function manualPages(): Page[] {
  const within = (folder: string): string[] =>
    existsSync(join(ROOT, folder)) ? readdirSync(join(ROOT, folder)).map((name) => join(folder, name)) : [];
  return ['.', 'docs', ...within('packages'), ...within('examples')]
    .flatMap((folder) => (/\.\w+$/.test(folder) ? [] : within(folder)))
    .filter((path) => path.endsWith('.md') && !path.endsWith('CHANGELOG.md'))
    .map(readPage);
}

/** The titled blocks above a block, as the files that it may read. */
export function filesBefore(page: Page, block: Block): Record<string, string> {
  const earlier = page.blocks.slice(0, page.blocks.indexOf(block));
  return Object.fromEntries(earlier.flatMap(({ title, code }) => (title ? [[title, `${code}\n`]] : [])));
}

export function brokenLinks(page: Page): string[] {
  return page.links.filter((link) => {
    if (/^[a-z]+:/.test(link)) return false;
    const [file = '', anchor] = link.split('#');
    const path = file === '' ? page.path : join(dirname(page.path), decodeURIComponent(file));
    if (file !== '' && !existsSync(join(ROOT, path))) return true;
    if (anchor === undefined || !path.endsWith('.md')) return false;
    return !(file === '' ? page : readPage(path)).anchors.has(anchor);
  });
}

/** The words of a shell line, without their quotes. */
export function shellWords(line: string): string[] {
  const words = line.match(/(?:'[^']*'|"[^"]*"|\S)+/g) ?? [];
  return words.map((word) => word.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
}

const INVOCATION =
  /(?:^|\$ |\$\(|[|&;] |npx |(?:^| )[A-Z_]+=\S* |bin\/)edgeward(?:\.js)? +((?:'[^']*'|[^)\n])*)/g;

/** The arguments of each `edgeward` command in some shell text. */
export function invocations(text: string): string[][] {
  const lines = text.replace(/\\\n/g, ' ').split('\n');
  return lines.flatMap((line) =>
    line.split(/ (?=[|&;]+ edgeward )/).flatMap((part) =>
      [...part.trim().matchAll(INVOCATION)].map(([, rest = '']) => {
        const words = shellWords(rest);
        const end = words.findIndex((word) => /^(?:#.*|\||&&?|;|2?>.*|<)$/.test(word));
        return end < 0 ? words : words.slice(0, end);
      }),
    ),
  );
}

/** What the program would not know in a command line. Synopses, with `[--flag]` and `a|b`, are understood. */
export function unknownWords(command: Command, words: readonly string[]): string[] {
  const [first, ...rest] = words;
  if (command.commands.length > 0 && first !== undefined && !/^(?:-|help$|[A-Z<[.…])/.test(first)) {
    return first.split('|').flatMap((name) => {
      const next = command.commands.find((each) => each.name() === name);
      return next ? unknownWords(next, rest) : [name];
    });
  }
  const known = ['-h', '--help', ...command.options.flatMap(({ short, long }) => [short, long])];
  return words
    .flatMap((word) => /^\[?(--?[A-Za-z][\w-]*)/.exec(word)?.[1] ?? [])
    .filter((flag) => !known.includes(flag));
}

/** The names that code imports from each Edgeward entry. */
export function edgewardImports(code: string): { entry: string; names: string[] }[] {
  const imports = code.matchAll(
    /import\s+(?:type\s+)?(?:\{([^}]*)\}|[^'"]+?)\s*from\s+['"](@edgeward\/[^'"]+)['"]/g,
  );
  return [...imports].map(([, list = '', entry = '']) => ({
    entry,
    names: list.split(',').flatMap((item) => /^\s*(?:type\s+)?([\w$]+)/.exec(item)?.[1] ?? []),
  }));
}

/** Runs an example as an ES module, against the packages' source. */
export async function runExample(code: string, cwd: string): Promise<CommandResult> {
  // Inside the repository, so that third-party imports resolve.
  mkdirSync(join(ROOT, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, '.cache/example-'));
  const outfile = join(folder, 'example.mjs');
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  try {
    await build({
      stdin: { contents: code, resolveDir: join(ROOT, 'packages/cli') },
      tsconfig: join(ROOT, 'tsconfig.base.json'),
      outfile,
      bundle: true,
      format: 'esm',
      platform: 'node',
      mainFields: ['module', 'main'],
      external: Object.keys({ ...dependencies, ...devDependencies }),
      logLevel: 'silent',
    });
    return await runProgram(process.execPath, [outfile], { cwd, timeoutMs: 50_000 });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
