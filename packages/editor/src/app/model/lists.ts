import { isRecord, mapNodes, type RawDocument, type RawNode, recordOf } from './document.ts';

/** The path in a list given as `{ "file": path }`. */
export function fileOf(list: unknown): string | undefined {
  return isRecord(list) && typeof list.file === 'string' ? list.file : undefined;
}

export function fileListNames(document: RawDocument): string[] {
  const lists = Object.entries(recordOf(document.lists));
  return lists.filter(([, list]) => fileOf(list) !== undefined).map(([name]) => name);
}

/** The editor reads no file but the rules, so a list kept in another is empty unless the user lent it. */
export function withListEntries(document: RawDocument, lent: ReadonlyMap<string, string[]>): RawDocument {
  if (fileListNames(document).length === 0) return document;
  const lists = Object.entries(recordOf(document.lists)).map(([name, list]) => {
    const file = fileOf(list);
    return [name, file === undefined ? list : (lent.get(file) ?? [])];
  });
  return { ...document, lists: Object.fromEntries(lists) };
}

/** One entry a line. Commas separate too when the entries are addresses, which cannot hold one. */
export function parseEntries(text: string): string[] {
  return text
    .split(/\r\n?|\n/)
    .flatMap((line) => (/^[\da-f.:/,\s]*$/i.test(line) && /[.:]/.test(line) ? line.split(',') : [line]))
    .map((entry) => entry.trim())
    .filter((entry) => entry !== '');
}

export function listOf(node: RawNode): unknown {
  return node.type === 'listLookup' ? recordOf(node.data).listType : undefined;
}

export function renameList(document: RawDocument, from: string, to: string): RawDocument {
  const lists = Object.entries(recordOf(document.lists)).map(([name, list]) => [
    name === from ? to : name,
    list,
  ]);
  return mapNodes({ ...document, lists: Object.fromEntries(lists) }, (node) =>
    listOf(node) === from ? { ...node, data: { ...recordOf(node.data), listType: to } } : node,
  );
}
