import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

function launch(folder: string, settings: string[]): Promise<ChildProcess> {
  const child = spawn('redis-server', ['--bind', '127.0.0.1', '--save', '', '--dir', folder, ...settings]);
  return new Promise((resolve, reject) => {
    let output = '';
    child.stdout.on('data', (chunk) => {
      output += chunk;
      if (output.includes('Ready to accept connections')) resolve(child);
    });
    child.once('error', () =>
      reject(new Error('redis-server is not on PATH (apt-get install redis-server).')),
    );
    child.once('exit', () => reject(new Error(`redis-server stopped:\n${output}`)));
  });
}

/** A real Redis on loopback that keeps nothing on disk. The caller stops it. */
export async function startRedis({
  password,
  tls,
}: {
  password?: string;
  tls?: { cert: string; key: string };
} = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'edgeward-redis-'));
  const port = `${await freePort()}`;
  const settings = tls
    ? ['--port', '0', '--tls-port', port, '--tls-cert-file', tls.cert, '--tls-key-file', tls.key]
    : ['--port', port];
  if (tls) settings.push('--tls-auth-clients', 'no');
  if (password) settings.push('--requirepass', password);
  let child = await launch(folder, settings);

  async function kill() {
    if (child.exitCode !== null || child.signalCode !== null) return;
    child.kill('SIGKILL');
    await once(child, 'exit');
  }

  return {
    port,
    url: `${tls ? 'rediss' : 'redis'}://${password ? `:${encodeURIComponent(password)}@` : ''}127.0.0.1:${port}`,
    kill,
    /** On the same port, and empty. */
    async restart() {
      await kill();
      child = await launch(folder, settings);
    },
    /** The server keeps its connections and answers nothing. */
    freeze: () => void child.kill('SIGSTOP'),
    thaw: () => void child.kill('SIGCONT'),
    async command(...words: string[]): Promise<string> {
      const env = { ...process.env, ...(password && { REDISCLI_AUTH: password }) };
      const { stdout } = await promisify(execFile)('redis-cli', ['-h', '127.0.0.1', '-p', port, ...words], {
        env,
      });
      return stdout.trim();
    },
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
