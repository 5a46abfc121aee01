import { type Command, Option } from 'commander';
import { examples, wholeNumber } from '../options.ts';
import type { UploadFlags } from '../upload/flags.ts';

export function registerUpload(program: Command): void {
  program
    .command('upload')
    .description('Put a package, or a folder of them, in the package cache')
    .argument('<file>', 'a package, or a folder whose files go under --path')
    .requiredOption('--path <path>', 'the path or URL that clients download; a final / adds the file name')
    .option('--package-store <dir>', 'the directory that `edgeward serve` reads')
    .option('--package-store-size <size>', 'its cap, such as 50GB (default: as recorded there, or 10GiB)')
    .addOption(
      new Option('--kv-store <id>', 'a Fastly KV store instead; needs FASTLY_API_TOKEN').conflicts([
        'packageStore',
        'packageStoreSize',
      ]),
    )
    .addOption(
      new Option('--kv-value-size <size>', "the account's limit on one KV value (default: 25MB)").conflicts(
        'packageStore',
      ),
    )
    .option('--digest <digest>', 'refuse the file unless it has this SHA-256 (hex, or sha256-BASE64)')
    .option('--retries <n>', 'further attempts after a failure that may pass', wholeNumber(0, 100), 4)
    .option('--concurrency <n>', 'files to upload at once', wholeNumber(1, 64), 4)
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      examples(
        'edgeward upload left-1.0.0.tgz --path /@acme/left/-/left-1.0.0.tgz --package-store ./store',
        'edgeward upload ./tarballs --path /downloads --kv-store 7hq2k9x4m1c8v5b3n6z0ld',
      ),
    )
    .action(async (file: string, flags: UploadFlags): Promise<void> => {
      const { runUpload } = await import('../upload/run.ts');
      await runUpload(file, flags);
    });
}
