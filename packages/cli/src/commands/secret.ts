import { randomBytes } from 'node:crypto';
import type { Command } from 'commander';
import { examples } from '../options.ts';
import { notify, print, printJson } from '../output.ts';
import { writeFileAtomic } from '../write-file.ts';

interface SecretOptions {
  out?: string;
  json?: boolean;
}

/** As long as the HMAC's output: a longer key adds no strength. */
const SECRET_BYTES = 32;
const OWNER_ONLY = 0o600;

async function makeSecret({ out, json }: SecretOptions): Promise<void> {
  // Hex needs no quoting in a shell, a .env file or VCL, and never starts with a dash.
  const secret = randomBytes(SECRET_BYTES).toString('hex');
  if (out === undefined) return json ? printJson({ ok: true, secret }) : print(secret);

  await writeFileAtomic(out, `${secret}\n`, { overwrite: false, mode: OWNER_ONLY });
  if (json) printJson({ ok: true, file: out });
  else notify(`Wrote a new secret to ${out}.`);
}

export function registerSecret(program: Command): void {
  program
    .command('secret')
    .description('Print a new random secret for the edge and its origins to share')
    .option('--out <file>', 'write it to a new file that only you can read, and do not print it')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      examples('export EDGEWARD_AUTH_SECRET="$(edgeward secret)"', 'edgeward secret --out edge.secret'),
    )
    .action(makeSecret);
}
