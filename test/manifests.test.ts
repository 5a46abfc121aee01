import { expect, test } from 'vitest';
import root from '../package.json' with { type: 'json' };
import { PACKAGES } from './support/packages.ts';

// The root package bundles the libraries and is no workspace, so neither npm nor changesets keeps it in step.

test('the root package has the version that its command prints', () => {
  expect(root.version).toBe(PACKAGES.find(({ id }) => id === 'cli').manifest.version);
});

test("the root package's dependencies are those of the libraries, at the same versions", () => {
  for (const [name, range] of Object.entries(root.dependencies)) {
    const ranges = PACKAGES.flatMap(({ manifest }) => manifest.dependencies?.[name] ?? []);
    expect([...new Set(ranges)], name).toEqual([range]);
  }
});
