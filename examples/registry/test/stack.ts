import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { listen } from '../../../packages/pkg-cache/test/support.ts';
import { ROOT, runProgram, tempFolder } from '../../../test/support/command.ts';
import { startServe } from '../../../test/support/serve.ts';
import { createRegistry } from '../registry.mjs';
import { openStorage } from '../storage.mjs';

const RULES = join(ROOT, 'examples/registry/rules.json');
export const TARBALL = '/@acme/hello/-/hello-1.0.0.tgz';

const inherited = Object.keys(process.env).filter((name) => /^npm_|_proxy$/i.test(name));
export const WITHOUT_NPM_SETTINGS = Object.fromEntries(inherited.map((name) => [name, undefined]));

/** Runs the real npm against one registry alone, with an empty cache and none of the machine's settings. */
function npm(args, { registry, token, cwd }) {
  const home = tempFolder({ global: '' });
  const settings = [
    `registry=${registry}/`,
    `${registry.replace('http:', '')}/:_authToken=${token}`,
    `cache=${join(home, 'cache')}`,
    ...['audit', 'fund', 'update-notifier'].map((name) => `${name}=false`),
    'fetch-retries=0',
  ];
  writeFileSync(join(home, 'user'), settings.join('\n'));
  const files = ['--userconfig', join(home, 'user'), '--globalconfig', join(home, 'global')];
  return runProgram('npm', [...args, ...files], { cwd, env: WITHOUT_NPM_SETTINGS });
}

/** The example registry behind `edgeward serve`. The edge fills itself, unless the registry `uploads`. */
export async function startStack({ uploads } = {}) {
  const folder = tempFolder();
  const store = join(folder, 'store');
  const secret = randomBytes(32).toString('hex');
  const storage = openStorage(join(folder, 'data'));
  const log = [];
  const sockets = [];
  const packageStore = uploads?.(store);
  const server = createServer(
    createRegistry({ storage, secret, packageStore, log: (line) => log.push(line) }),
  );
  const origin = await listen(server.on('connection', (socket) => sockets.push(socket)));
  const flags = ['--origin', origin, '--package-store', store, ...(uploads ? [] : ['--package-fill'])];
  const edge = await startServe([RULES, ...flags], { env: { EDGEWARD_AUTH_SECRET: secret } });
  const token = storage.issueToken('alice');
  const written = () => sockets.reduce((sum, socket) => sum + socket.bytesWritten, 0);

  return {
    url: edge.url,
    origin,
    store,
    storage,
    token,
    log,
    npm: (cwd, ...args) => npm(args, { registry: edge.url, token, cwd }),
    fetch: (path, init) => fetch(edge.url + path, { ...init, headers: { authorization: `Bearer ${token}` } }),
    /** Everything that the registry puts on the wire during `work`, headers included. */
    async originBytes(work) {
      const before = written();
      await work();
      return written() - before;
    },
  };
}

/** What `npm publish` sends, for tests that need no real tarball. */
export function publication(bytes, version = '1.0.0') {
  const document = {
    versions: { [version]: {} },
    _attachments: { file: { data: bytes.toString('base64') } },
  };
  return { method: 'PUT', body: JSON.stringify(document) };
}
