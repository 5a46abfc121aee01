import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { decodeText, GraphError, LIMITS } from '@edgeward/graph-schema';
import { fileError } from '../errors.ts';
import { type FileIssue, fileIssue, megabytes } from './issue.ts';
import { parseListText } from './list-text.ts';
import { readBounded } from './read-bounded.ts';

export interface InlinedLists {
  /** A copy with each `{ file }` list as an array: an empty one, if the file could not be read. */
  document: unknown;
  issues: FileIssue[];
  /** By list name: the file, and the line of each entry. */
  sources: Map<string, { file: string; lines: number[] }>;
}

/** What all the list files of one graph may still hold. */
interface Budget {
  bytes: number;
  entries: number;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

async function readListFile(file: string, limit: number): Promise<Buffer | undefined> {
  const found = await stat(file);
  // Opening a pipe waits for a writer, which would stall a reload for ever.
  if (!found.isFile()) throw new Error(found.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  return found.size > limit ? undefined : readBounded(createReadStream(file), limit);
}

async function inlineList(name: string, file: string, budget: Budget, into: InlinedLists): Promise<string[]> {
  const path = ['lists', name, 'file'];
  const report = (code: string, cause: string, remedy: string, place: Partial<FileIssue> = {}): void => {
    into.issues.push(fileIssue(code, `List ${JSON.stringify(name)}: ${cause}`, remedy, { path, ...place }));
  };
  const refuse = (code: string, cause: string, remedy: string): string[] => {
    report(code, cause, remedy);
    return [];
  };

  let bytes: Buffer | undefined;
  try {
    bytes = await readListFile(file, budget.bytes);
  } catch (error) {
    const remedy = 'Give a path from the folder of the rules file.';
    return refuse('unreadable-list-file', fileError('its file', file, error).message, remedy);
  }
  if (bytes === undefined) {
    const cause = `with ${file}, the list files pass ${megabytes(LIMITS.documentBytes)}.`;
    return refuse('too-large', cause, 'Shorten the lists.');
  }
  budget.bytes -= bytes.length;

  let text: string;
  try {
    text = decodeText(bytes);
  } catch (error) {
    const [issue] = error instanceof GraphError ? error.issues : [];
    if (issue === undefined) throw error;
    const cause = issue.message.slice(0, -issue.remedy.length).trim();
    return refuse('bad-list-file', `${file} cannot be read. ${cause}`, issue.remedy);
  }
  if (text.includes('\0')) {
    return refuse('bad-list-file', `${file} is not text.`, 'Save it as UTF-8, with one entry a line.');
  }

  const { entries, lines, crowdedLine } = parseListText(text, budget.entries);
  if (entries.length > budget.entries) {
    const cause = `with ${file}, the lists pass ${LIMITS.listEntries.toLocaleString('en-US')} entries.`;
    return refuse('too-large', cause, 'Shorten the lists, or merge addresses into ranges.');
  }
  budget.entries -= entries.length;
  if (crowdedLine !== undefined) {
    const cause = `line ${crowdedLine} of ${file} has commas, but is one entry.`;
    const place = { severity: 'warning', file, line: crowdedLine } as const;
    report('commas-in-list-file', cause, 'Put each entry on its own line.', place);
  }
  // A failed download leaves a blank file, and a blank list of attackers lets them all in.
  if (text.trim() === '') {
    const remedy = 'If that is meant, put a # comment in it.';
    report('empty-list-file', `${file} is empty, so nothing is ever found in it.`, remedy, {
      severity: 'warning',
    });
  }
  into.sources.set(name, { file, lines });
  return entries;
}

/** Reads the `{ "file": "path" }` lists of an unvalidated rules document. Paths start from `folder`. */
export async function inlineListFiles(document: unknown, folder: string): Promise<InlinedLists> {
  const inlined: InlinedLists = { document, issues: [], sources: new Map() };
  if (!isRecord(document) || !isRecord(document.lists)) return inlined;

  const budget: Budget = { bytes: LIMITS.documentBytes, entries: LIMITS.listEntries };
  const lists = new Map(Object.entries(document.lists));
  for (const [name, list] of lists) {
    if (!isRecord(list) || typeof list.file !== 'string') continue;
    // Rules written on Windows name the same file elsewhere.
    const written = list.file.trim().replaceAll('\\', '/');
    const file = isAbsolute(written) ? written : join(folder, written);
    lists.set(name, await inlineList(name, file, budget, inlined));
  }
  inlined.document = { ...document, lists: Object.fromEntries(lists) };
  return inlined;
}
