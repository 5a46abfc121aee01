import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { sourceOf } from '../../tooling/source-aliases.ts';
import { ROOT } from './command.ts';

export interface Manifest {
  name: string;
  version: string;
  exports: Record<string, string | object>;
  dependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
}

export interface Package {
  /** The folder's name, such as `edge-auth`. */
  id: string;
  folder: string;
  manifest: Manifest;
  /** Every module that can be imported, such as `@edgeward/edge-auth/node`. */
  entries: string[];
}

export const PACKAGES: Package[] = readdirSync(join(ROOT, 'packages'))
  .filter((id) => existsSync(join(ROOT, 'packages', id, 'package.json')))
  .map((id) => {
    const folder = join(ROOT, 'packages', id);
    const manifest: Manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const modules = Object.keys(manifest.exports).filter(
      (path) => typeof manifest.exports[path] === 'object',
    );
    return { id, folder, manifest, entries: modules.map((path) => manifest.name + path.slice(1)).sort() };
  });

export interface ExportedNames {
  values: string[];
  types: string[];
}

/** The names that each entry exports, read from source without running it. */
export function exportedNames(): Map<string, ExportedNames> {
  const files = new Map(
    PACKAGES.flatMap(({ entries }) => entries.map((entry) => [entry, sourceOf(entry) ?? ''])),
  );
  const options = { noLib: true, types: [], module: ts.ModuleKind.ESNext, allowImportingTsExtensions: true };
  const host = ts.createCompilerHost(options);
  // Following only our own modules spares reading the types of every dependency.
  host.resolveModuleNameLiterals = (literals, from) =>
    literals.map(({ text }) => {
      const file = /^\..*\.ts$/.test(text) ? resolve(dirname(from), text) : sourceOf(text);
      return { resolvedModule: file ? { resolvedFileName: file, extension: '.ts' } : undefined };
    });
  const program = ts.createProgram([...files.values()], options, host);
  const checker = program.getTypeChecker();

  const namesOf = (entry: string, file: string): ExportedNames => {
    const source = program.getSourceFile(file);
    const module = source && checker.getSymbolAtLocation(source);
    if (!module) throw new Error(`${entry} is in package.json but has no source module.`);
    const names: ExportedNames = { values: [], types: [] };
    for (const symbol of checker.getExportsOfModule(module).sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      const typeOnly = symbol.declarations?.some(ts.isTypeOnlyExportDeclaration);
      names[target.flags & ts.SymbolFlags.Value && !typeOnly ? 'values' : 'types'].push(symbol.name);
    }
    return names;
  };
  return new Map([...files].map(([entry, file]) => [entry, namesOf(entry, file)]));
}
