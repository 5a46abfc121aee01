import { createReadStream } from 'node:fs';
import { PackageCacheError, type PackageStore, uploadPackage } from '@edgeward/pkg-cache';
import { CommandError, UsageError } from '../errors.ts';
import { notify, printJson, styled } from '../output.ts';
import { digestFrom, pathFrom, storeFrom, type UploadFlags } from './flags.ts';
import { formatBytes, Progress } from './progress.ts';
import { isInStore, type Outcome, printOutcome, printSkipped, printTotals, totalsOf } from './report.ts';
import { listSources, type Source } from './sources.ts';

const READ_BYTES = 1024 * 1024;

interface Job {
  store: PackageStore;
  digest: string | undefined;
  flags: UploadFlags;
  progress: Progress;
  /** Set once the store has failed for good: every further file would only wait out its retries. */
  storeFailed: boolean;
}

async function uploadOne(job: Job, source: Source): Promise<Outcome> {
  const { store, digest, progress } = job;
  const { file, path, size } = source;
  // Without a digest to check against, the file is read once to hash it and once to send it.
  const passes = digest === undefined ? 2 : 1;
  async function* body(): AsyncGenerator<Uint8Array> {
    for await (const chunk of createReadStream(file, { highWaterMark: Math.min(READ_BYTES, size + 1) })) {
      progress.advance(source, chunk.length / passes);
      yield chunk;
    }
  }
  function onRetry(error: PackageCacheError, { delayMs }: { delayMs: number }): void {
    progress.restart(source);
    const wait = `Trying again in ${(delayMs / 1000).toFixed(1)} s.`;
    progress.interrupt(() => notify(styled('yellow', 'retrying'), ` ${file}: ${error.message} ${wait}`));
  }

  try {
    const { retries } = job.flags;
    const { written, ...info } = await uploadPackage({ store, path, body, digest, size, retries, onRetry });
    return { ...source, status: written ? 'stored' : 'unchanged', ...info };
  } catch (error) {
    if (!(error instanceof PackageCacheError)) throw error;
    if (error.code.startsWith('store-')) job.storeFailed = true;
    return { ...source, status: error.code === 'too-large' ? 'tooLarge' : 'failed', error: error.message };
  }
}

async function uploadAll(job: Job, sources: readonly Source[]): Promise<Outcome[]> {
  const outcomes = sources.map((source): Outcome => ({ ...source, status: 'notTried' }));
  const queue = sources.entries();
  let done = 0;
  async function work(): Promise<void> {
    for (const [index, source] of queue) {
      if (job.storeFailed) return;
      const outcome = await uploadOne(job, source);
      outcomes[index] = outcome;
      const place = sources.length > 1 ? `[${++done}/${sources.length}] ` : '';
      job.progress.finish(source);
      job.progress.interrupt(() => job.flags.json || printOutcome(outcome, place));
    }
  }
  await Promise.all(Array.from({ length: job.flags.concurrency }, work));
  return outcomes;
}

/** A directory makes room by evicting, so uploads that each succeeded may have pushed one another out. */
function capWarnings({ store, flags }: Job, outcomes: readonly Outcome[]): string[] {
  const bytes = outcomes.filter(isInStore).reduce((sum, { size }) => sum + size, 0);
  if (flags.packageStore === undefined || bytes <= store.maxEntryBytes) return [];
  return [
    `These packages take ${formatBytes(bytes)} and the store holds ${formatBytes(store.maxEntryBytes)}, ` +
      'so some were evicted again. Raise --package-store-size.',
  ];
}

export async function runUpload(target: string, flags: UploadFlags): Promise<void> {
  const path = pathFrom(flags);
  const digest = digestFrom(flags);
  const store = storeFrom(flags);
  const listing = listSources(target, path, flags.packageStore);
  if (listing.isFolder && digest !== undefined) {
    throw new UsageError(`--digest describes one file, and ${target} is a folder.`);
  }
  const unreadable = listing.unreadable.map((source): Outcome => ({ ...source, status: 'failed' }));
  if (!flags.json) {
    printSkipped(listing);
    for (const outcome of unreadable) printOutcome(outcome);
  }
  if (listing.sources.length + unreadable.length === 0) {
    throw new CommandError(`${target} holds no file to upload.`);
  }

  const job: Job = { store, digest, flags, progress: new Progress(listing.sources), storeFailed: false };
  const files = (await uploadAll(job, listing.sources)).concat(unreadable);
  const warnings = capWarnings(job, files);
  const ok = files.every(isInStore);
  if (flags.json) printJson({ ok, totals: totalsOf(files), files, skipped: listing.skipped, warnings });
  else {
    for (const warning of warnings) notify(styled('yellow', 'warning: '), warning);
    if (listing.isFolder) printTotals(files);
  }
  if (!ok) throw new CommandError();
}
