import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT, runProgram, tempFolder } from '../../../../test/support/command.ts';

/** A project laid out as installing `edgeward` leaves it: with its dependencies, and no @edgeward package. */
export function installCommand(files, extraPackages: string[] = []) {
  const project = tempFolder(files);
  const modules = join(project, 'node_modules');
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  for (const name of ['package.json', 'bin', 'dist']) {
    // Another test may be building the command, and renaming its temporary files.
    const filter = (path) => !/\.\d+$/.test(path);
    cpSync(join(ROOT, name), join(modules, 'edgeward', name), { recursive: true, filter });
  }
  for (const name of [...Object.keys(manifest.dependencies), ...extraPackages]) {
    mkdirSync(dirname(join(modules, name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(modules, name), 'junction');
  }
  const bin = join(modules, 'edgeward/bin/edgeward.js');
  const edgeward = (...args) =>
    runProgram(process.execPath, [bin, ...args], { cwd: project, env: { NODE_PATH: undefined } });
  return { project, edgeward };
}
