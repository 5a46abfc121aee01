import { expect, test } from 'vitest';
import { exportedNames, PACKAGES } from './support/packages.ts';

const names = exportedNames();

// Every name here is a promise to users. After a deliberate change: npx vitest run test/exports.test.ts --update
test.each(PACKAGES)('$id exports the names on record', async ({ id, entries }) => {
  const sections = entries.map((entry) => {
    const { values, types } = names.get(entry);
    return [entry, ...values, ...types.map((name) => `type ${name}`)].join('\n  ');
  });
  await expect(`${sections.join('\n\n')}\n`).toMatchFileSnapshot(`exports/${id}.txt`);
});
