// Finds Viceroy, Fastly's local runtime, where the testing helper will look for it, or installs it with Cargo.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const VERSION = '0.20.1';
/** Backend timeouts and secure WebSockets work from this release on. */
const OLDEST = [0, 19];

const cargoBin = (name) =>
  join(
    process.env.CARGO_HOME || join(homedir(), '.cargo'),
    'bin',
    process.platform === 'win32' ? `${name}.exe` : name,
  );
const locate = (name) => (existsSync(cargoBin(name)) ? cargoBin(name) : name);

function isUsable(command) {
  const { stdout } = spawnSync(command, ['--version'], { encoding: 'utf8' });
  const [major, minor] = (/(\d+)\.(\d+)\.\d+/.exec(stdout ?? '') ?? []).slice(1).map(Number);
  return major > OLDEST[0] || (major === OLDEST[0] && minor >= OLDEST[1]);
}

function fail(message) {
  console.error(message);
  process.exit(1);
}

if (process.env.VICEROY) {
  if (!isUsable(process.env.VICEROY)) {
    fail(`VICEROY names ${process.env.VICEROY}, which is not Viceroy ${OLDEST.join('.')} or later.`);
  }
} else if (!isUsable(locate('viceroy'))) {
  console.error(`Installing Viceroy ${VERSION} with Cargo. Compiling it takes ten minutes or more.`);
  const install = ['install', '--locked', 'viceroy', '--version', VERSION];
  const { error } = spawnSync(locate('cargo'), install, { stdio: 'inherit' });
  if (!isUsable(locate('viceroy'))) {
    fail(
      `Viceroy was not installed${error ? ` (${error.message})` : ''}. It needs Rust 1.95 or later and a C ` +
        'compiler. If you have a copy already, set VICEROY to its path.',
    );
  }
}
