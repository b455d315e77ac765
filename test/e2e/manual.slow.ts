/** The manual's commands give its answers, and its pictures are today's. */
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { MAIN, ROOT, startServer } from '../support/binary.js';
import { scratchFolder } from '../support/scratch.js';
import { checkConsoleBlocks, pages, read, rowsOf, shell } from './manual.js';

t.test('every console block', async (t) => {
  const server = await startServer({ LOG_LEVEL: 'silent' }, { command: ['npm', 'start'] });
  t.teardown(() => server.stop());
  // Like the checkout, but whatever the commands write is thrown away.
  const cwd = scratchFolder(t);
  symlinkSync(join(ROOT, 'examples'), join(cwd, 'examples'));
  t.match(await shell('npx --no -- whento --help', ROOT), 'backtest');
  for (const page of pages) {
    await checkConsoleBlocks(t, page, { url: server.url, cwd, whento: `node '${MAIN}'` });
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

t.test('the pictures of decisions', async (t) => {
  const folder = scratchFolder(t);
  await shell(`node_modules/.bin/tsx bench/pictures/main.ts '${folder}'`, ROOT);
  for (const name of ['rental.svg', 'session.svg', 'battery.svg']) {
    t.ok(read(join(folder, name)) === read(`docs/${name}`), `${name} is from npm run pictures`);
  }
});
