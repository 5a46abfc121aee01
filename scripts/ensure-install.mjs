// Installs dependencies when they are missing, so that `npm start`, `npm test` and `npm pack` work in a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// The caller builds what it needs, and the flags of the npm command that ran it must not apply here.
const INSTALL = 'npm ci --include=dev --ignore-scripts --global=false --dry-run=false --no-audit --no-fund';

const root = new URL('..', import.meta.url);
if (!existsSync(new URL('node_modules/.package-lock.json', root))) {
  console.error('Installing dependencies...');
  const { status } = spawnSync(INSTALL, { cwd: root, stdio: ['ignore', 2, 2], shell: true });
  if (status !== 0) process.exit(status ?? 1);
}
