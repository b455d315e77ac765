/** The manual's tables match the code both ways, and its links lead somewhere. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { defaults, variableNames } from '../../src/config.js';
import { errorCodes, warningCodes } from '../../src/errors.js';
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
  t.strictSame(names('docs/errors.md', 'Warnings'), new Set(warningCodes));
  t.strictSame(numbers(rowsOf('docs/limits.md', 'Limits')), statedLimits);
  const { requestSeconds, solveSeconds, streamIdleSeconds, maxStreams, solverQueue } = defaults;
  t.strictSame(numbers(rowsOf('docs/limits.md', 'Limits that a setting changes')), {
    requestSeconds,
    solveSeconds,
    streamIdleSeconds,
    streams: maxStreams,
    solverQueue,
  });
  t.strictSame(names('docs/operations.md', 'Settings'), new Set(variableNames));
});

t.test('every link leads somewhere', async (t) => {
  const anchorsOf = (page: string) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title!.toLowerCase().replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\(([^)#:]+)(?:#([^)]+))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = join(dirname(page), path!);
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page} ${link}`;
    }),
  );
  t.strictSame(broken, []);
});
