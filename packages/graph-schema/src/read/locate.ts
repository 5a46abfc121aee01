import { visit } from 'jsonc-parser';
import { isPacked } from './packed.ts';

type Key = string | number;
type Position = { line: number; column: number };

/** The wanted paths as a tree, so that one pass over the text finds them all. */
interface Branch {
  children: Map<Key, Branch>;
  position?: Position;
}

interface Container {
  branch: Branch | undefined;
  /** The index of the next item; absent in an object. */
  index?: number;
}

function branchesAlong(root: Branch, path: readonly Key[]): Branch[] {
  let branch = root;
  return path.map((key: Key): Branch => {
    const child = branch.children.get(key) ?? { children: new Map() };
    branch.children.set(key, child);
    branch = child;
    return child;
  });
}

/**
 * Where issues' paths are in text that `readDocument` accepted, counting from 1: at the key or the array
 * item, or else at the nearest one around it. Packed rules have no such places.
 */
export function locatePaths(text: string, paths: readonly (readonly Key[])[]): (Position | undefined)[] {
  const root: Branch = { children: new Map() };
  const routes = paths.map((path: readonly Key[]): Branch[] => branchesAlong(root, path));
  const open: Container[] = [];
  let current: Branch | undefined = root;

  const enter = (key: Key, line: number, column: number): void => {
    current = open.at(-1)?.branch?.children.get(key);
    if (current) current.position = { line: line + 1, column: column + 1 };
  };
  const value = (line: number, column: number): void => {
    const parent = open.at(-1);
    if (parent?.index !== undefined) enter(parent.index++, line, column);
  };
  const begin =
    (index?: number) =>
    (_offset: number, _length: number, line: number, column: number): void => {
      value(line, column);
      open.push({ branch: current, index });
    };

  if (root.children.size > 0 && !isPacked(text)) {
    visit(
      text,
      {
        onObjectBegin: begin(),
        onArrayBegin: begin(0),
        onObjectEnd: (): void => void open.pop(),
        onArrayEnd: (): void => void open.pop(),
        onObjectProperty: (key, _offset, _length, line, column): void => enter(key, line, column),
        onLiteralValue: (_value, _offset, _length, line, column): void => value(line, column),
      },
      { allowTrailingComma: true },
    );
  }
  return routes.map((route: Branch[]) => route.findLast(({ position }: Branch) => position)?.position);
}
