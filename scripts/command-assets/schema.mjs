// The JSON Schema that `edgeward init` points a rules file at.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

export default async function writeSchema(dist) {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL('../../packages/graph-schema/src/json-schema.ts', import.meta.url))],
    bundle: true,
    format: 'esm',
    write: false,
  });
  const source = Buffer.from(outputFiles[0].contents).toString('base64');
  const { graphJsonSchema } = await import(`data:text/javascript;base64,${source}`);
  writeFileSync(join(dist, 'schema.json'), `${JSON.stringify(graphJsonSchema())}\n`);
}
