/** The manual's commands give its answers. */
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import t from 'tap';
import { CLEAN_ENV, MAIN, ROOT, startServer } from '../support/binary.js';
import { assertNear } from '../support/checks.js';
import { scratchFolder } from '../support/scratch.js';
import { pages, read, rowsOf } from './manual.js';

// A blocked test would not see the server close its idle connection, and would then reuse it.
const run = promisify(execFile);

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
