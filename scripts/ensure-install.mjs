// Installs dependencies when any is missing, so that `npm start`, `npm test` and `npm pack` work in a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

// The caller builds what it needs, and the flags of the npm command that ran it must not apply here.
const INSTALL =
  'npm ci --include=dev --ignore-scripts --global=false --dry-run=false --json=false --no-audit --no-fund';

const root = new URL('..', import.meta.url);
const { dependencies, devDependencies } = JSON.parse(readFileSync(new URL('package.json', root), 'utf8'));
// npm writes its own lockfile last, so an install that was interrupted has none.
const needed = ['.package-lock.json', ...Object.keys({ ...dependencies, ...devDependencies })];

if (!needed.every((name) => existsSync(new URL(`node_modules/${name}`, root)))) {
  console.error('Installing dependencies...');
  const { status } = spawnSync(INSTALL, { cwd: root, stdio: ['ignore', 2, 2], shell: true });
  if (status !== 0) process.exit(status ?? 1);
}
