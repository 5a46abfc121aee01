// Builds the command: after an install in the checkout, before packing, and in an install from git.
import { existsSync, rmSync } from 'node:fs';

const at = (path) => new URL(`../${path}`, import.meta.url);
// biome-ignore lint/suspicious/noUndeclaredEnvVars: npm runs this script, and turbo never does.
const npmCommand = process.env.npm_command;

// `npx edgeward` in the checkout runs this script each time, and should not wait for a build.
if (npmCommand === 'exec' && existsSync(at('dist/edgeward.js'))) process.exit();

if (npmCommand === 'pack' || npmCommand === 'publish') {
  // Builds keep old chunks for commands that are still running; a package must not.
  rmSync(at('dist'), { recursive: true, force: true });
} else if (existsSync(at('node_modules/.package-lock.json')) && !existsSync(at('node_modules/vite'))) {
  // The build tools were left out on purpose, as by --omit=dev.
  console.error('The edgeward command was not built: that needs "npm ci --include=dev".');
  process.exit();
}

await import('./ensure-install.mjs');
await import('./build-command.mjs');
