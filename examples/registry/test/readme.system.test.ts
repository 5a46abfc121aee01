import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { BIN, ROOT, runProgram, tempFolder } from '../../../test/support/command.ts';
import { WITHOUT_NPM_SETTINGS } from './stack.ts';

const EXAMPLE = join(ROOT, 'examples/registry');

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => `${server.address().port}`);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

it("does what the README says, given the README's commands", async () => {
  const [edgePort, registryPort] = await freePorts(2);
  const read = (name) =>
    readFileSync(join(EXAMPLE, name), 'utf8')
      .replaceAll('8080', edgePort)
      .replaceAll(/\b4873\b/g, registryPort)
      .replaceAll('../../bin/edgeward.js', JSON.stringify(BIN));
  const blocks = (language) =>
    Array.from(
      read('README.md').matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs')),
      ([, text]) => text,
    );
  const cwd = tempFolder({ 'rules.json': read('rules.json'), 'package.json': {} });
  // Bundled from source, so that the libraries need not be built first.
  await build({
    entryPoints: [join(EXAMPLE, 'server.mjs')],
    outfile: join(cwd, 'server.mjs'),
    tsconfig: join(ROOT, 'tsconfig.base.json'),
    bundle: true,
    platform: 'node',
    format: 'esm',
  });

  const [start, ...steps] = blocks('sh');
  const waitForBoth = [edgePort, registryPort].map(
    (port) =>
      `curl -so /dev/null --retry 30 --retry-delay 1 --retry-connrefused http://127.0.0.1:${port}/_health`,
  );
  const script = ['set -e', "trap 'kill $(jobs -p)' EXIT", start, ...waitForBoth, ...steps].join('\n');
  const env = { ...WITHOUT_NPM_SETTINGS, PORT: registryPort, HOME: cwd };
  const result = await runProgram('bash', ['-c', script], { cwd, env });

  expect(result).toMatchObject({ status: 0 });
  for (const line of blocks('text').at(-1).trim().split('\n')) expect(result.stdout).toContain(line);
  expect(result.stdout).toContain('added 1 package');
  expect(result.stdout).toContain('HTTP/1.1 401');
});
