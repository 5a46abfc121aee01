import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';

export const SCHEMA_COPY = 'edgeward.schema.json';
const INSTALLED = ['edgeward/dist/schema.json', '@edgeward/graph-schema/dist/schema.json'];

/**
 * The path from a rules file to the JSON Schema in its own project's `node_modules`, which stays in step
 * with upgrades and is the same on a colleague's machine. A global install has no such path.
 */
export function installedSchema(rulesFile: string): string | undefined {
  const home = dirname(resolve(rulesFile));
  for (let folder = home; ; folder = dirname(folder)) {
    const found = INSTALLED.map((name) => join(folder, 'node_modules', name)).find((file) =>
      existsSync(file),
    );
    if (found !== undefined)
      return `${folder === home ? './' : ''}${relative(home, found).replaceAll(sep, '/')}`;
    if (folder === dirname(folder)) return undefined;
  }
}
