/** The manual's tables match the code both ways, and its links lead somewhere. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { defaults, variableNames } from '../../src/config.js';
import { errorCodes } from '../../src/errors.js';
import { statedLimits } from '../../src/limits.js';
import { pages, read, rowsOf } from './manual.js';

t.test('the tables of codes, limits and settings', async (t) => {
  const numbers = (rows: (readonly [string, string])[]) =>
    Object.fromEntries(rows.map(([name, value]) => [name, Number(value)]));
  const names = (page: string, heading: string) =>
    new Set(rowsOf(page, heading).map(([name]) => name));
  t.strictSame(
    numbers(rowsOf('docs/errors.md', 'Errors')),
    Object.fromEntries(Object.entries(errorCodes).map(([code, { status }]) => [code, status])),
  );
  t.strictSame(numbers(rowsOf('docs/limits.md', 'Limits')), statedLimits);
  t.strictSame(names('docs/operations.md', 'Settings'), new Set(variableNames));

  // The number of solver threads depends on the machine.
  const { solverThreads: _, ...fixed } = defaults;
  const shown = new Map(rowsOf('docs/operations.md', 'Settings'));
  for (const [name, value] of Object.entries(fixed)) {
    t.equal(shown.get(name.replace(/[A-Z]/g, '_$&').toUpperCase()), `\`${value}\``, name);
  }
});

t.test('every link leads somewhere', async (t) => {
  const anchorsOf = (page: string) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title!
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\(([^)#:]*)(?:#([^)]+))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page} ${link}`;
    }),
  );
  t.strictSame(broken, []);
});
