// Builds the library in the current folder and those it imports, so that it is never packed empty or stale.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import './ensure-install.mjs';

// Turbo restores a cached build on top of whatever is there.
rmSync('dist', { recursive: true, force: true });

const turbo = fileURLToPath(new URL('turbo.mjs', import.meta.url));
// Standard output belongs to npm, as for `npm pack --json`.
const { status } = spawnSync(process.execPath, [turbo, 'run', 'build', '--output-logs=errors-only'], {
  stdio: ['ignore', 2, 2],
});
process.exit(status ?? 1);
