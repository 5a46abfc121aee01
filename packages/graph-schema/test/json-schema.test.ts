import { readFileSync } from 'node:fs';
import { graphJsonSchema } from '@edgeward/graph-schema';
import { TEMPLATES } from '@edgeward/graph-schema/templates';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { around } from './support/graphs.ts';

const validate = new Ajv({ strict: false }).compile(graphJsonSchema());
const everyNode = JSON.parse(readFileSync(new URL('fixtures/graph/version-1.json', import.meta.url)));

test.each([{ name: 'every node', graph: everyNode }, ...TEMPLATES])(
  'the schema accepts $name',
  ({ graph }) => {
    validate(graph);
    expect(validate.errors).toBeNull();
  },
);

test.each([
  around('conditon', {}),
  around('condition', { field: 'path', operator: 'startswith', value: '/' }),
  around('rateLimit', { limit: 0, windowUnit: 'minute' }),
  around('backend', {}),
])('the schema refuses fault %#', (graph) => expect(validate(graph)).toBe(false));
