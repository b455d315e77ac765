/** The manual is true: its commands give its answers, and its tables match the code both ways. */
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import t from 'tap';
import { variableNames } from '../../src/config.js';
import { errorCodes, warningCodes } from '../../src/errors.js';
import { statedLimits } from '../../src/limits.js';
import { CLEAN_ENV, MAIN, ROOT, startServer } from '../support/binary.js';
import { assertNear } from '../support/checks.js';
import { scratchFolder } from '../support/scratch.js';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
// A blocked test would not see the server close its idle connection, and would then reuse it.
const run = promisify(execFile);
const read = (page: string) => readFileSync(page, 'utf8');

/** The first two cells of each table row that starts with a name in code. */
function rowsOf(page: string, heading: string) {
  const section = read(page)
    .split(/^#+ /m)
    .findLast((text) => text.startsWith(`${heading}\n`))!;
  return [...section.matchAll(/^\| `(\w+)` +\| ([^|]*?) *\|/gm)].map(
    ([, name, value]) => [name!, value!] as const,
  );
}

/** A shown answer may leave fields out, and round a number to the digits shown. */
function assertShown(actual: any, shown: any) {
  if (typeof shown === 'number') {
    const decimals = `${shown}`.split('.')[1]?.length ?? 9;
    assertNear(actual, shown, 0.501 * 10 ** -decimals);
  } else if (shown && typeof shown === 'object') {
    if (Array.isArray(shown)) assert.equal(actual.length, shown.length);
    for (const key of Object.keys(shown)) assertShown(actual[key], shown[key]);
  } else {
    assert.equal(actual, shown);
  }
}

t.test('every console block', async (t) => {
  const server = await startServer({ LOG_LEVEL: 'silent' }, { command: ['npm', 'start'] });
  t.teardown(() => server.stop());
  // Like the checkout, but whatever the commands write is thrown away.
  const cwd = scratchFolder(t);
  symlinkSync(join(ROOT, 'examples'), join(cwd, 'examples'));
  const env = CLEAN_ENV;
  t.match((await run('npx', ['--no', '--', 'whento', '--help'], { env })).stdout, 'backtest');
  const values = (text: string) =>
    text
      .trim()
      .split(/\n(?=\{)/)
      .map((each) => JSON.parse(each));

  for (const page of pages) {
    for (const [, block] of read(page).matchAll(/```console\n(.*?)```/gs)) {
      for (const [, command, shown] of block!.matchAll(
        /^\$ (.*(?:\n {4}.*)*)\n((?:(?!\$ ).*\n)*)/gm,
      )) {
        const script = command!
          .replace('localhost:3000', server.url)
          .replace('npx whento', `node '${MAIN}'`);
        const { stdout: output } = await run('sh', ['-c', script], { cwd, env });
        const name = `${page}: ${command!.slice(0, 70)}`;
        if (shown!.startsWith('{')) {
          t.doesNotThrow(() => assertShown(values(output), values(shown!)), name);
        } else if (shown!.endsWith('\n…\n')) {
          t.equal(output.slice(0, shown!.length - 2), shown!.slice(0, -2), name);
        } else t.equal(output, shown, name);
      }
    }
  }
  t.equal(read(join(cwd, 'experiment.svg')), read('docs/experiment.svg'));

  const metrics = [...(await server.ok('/metrics')).matchAll(/^# TYPE (whento_\w+)/gm)].map(
    ([, name]) => name,
  );
  t.strictSame(
    new Set(rowsOf('docs/operations.md', 'Logs and metrics').map(([name]) => name)),
    new Set(metrics),
  );
});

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
