/** The pages of the manual, their tables, and their console blocks. */
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import type { Test } from 'tap';
import { CLEAN_ENV } from '../support/binary.js';
import { assertNear } from '../support/checks.js';

export const pages = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
export const read = (page: string) => readFileSync(page, 'utf8');

/** The first two cells of each table row that starts with a name in code. */
export function rowsOf(page: string, heading: string) {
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

/** A blocked test would not see the server close its idle connection, so this does not block. */
export async function shell(script: string, cwd: string, env: object = {}) {
  const options = { cwd, env: { ...CLEAN_ENV, ...env } };
  return (await promisify(execFile)('sh', ['-ec', script], options)).stdout;
}

const jsonLines = (text: string) =>
  text
    .trim()
    .split(/\n(?=\{)/)
    .map((each) => JSON.parse(each));

/** In shown text, a line of `…` stands for any lines. */
function patternOf(shown: string) {
  const parts = shown.split(/^…\n/m).map((part) => part.replace(/[.*+?^${}()|[\]\\]/g, '\\$&'));
  return new RegExp(`^${parts.join('(?:.*\n)*')}$`);
}

/** Runs a page's commands in `cwd`, against the server at `url`. `whento` replaces `npx whento`. */
export async function checkConsoleBlocks(
  t: Test,
  page: string,
  { url, cwd, whento }: { url: string; cwd: string; whento: string },
) {
  for (const [, block] of read(page).matchAll(/```console\n(.*?)```/gs)) {
    for (const [, command, shown] of block!.matchAll(
      /^\$ (.*(?:\n {4}.*)*)\n((?:(?!\$ ).*\n)*)/gm,
    )) {
      const script = command!.replace('localhost:3000', url).replace('npx whento', whento);
      const output = await shell(script, cwd);
      const name = `${page}: ${command!.slice(0, 70)}`;
      if (shown!.startsWith('{')) {
        t.doesNotThrow(() => assertShown(jsonLines(output), jsonLines(shown!)), name);
      } else t.match(output, patternOf(shown!), name);
    }
  }
}
