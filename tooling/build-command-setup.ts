import { execFileSync } from 'node:child_process';

/** Builds the `edgeward` command once, for the tests that run it as a user would. */
export default function setup(): void {
  execFileSync(process.execPath, ['scripts/build-command.mjs'], { stdio: 'inherit' });
}
