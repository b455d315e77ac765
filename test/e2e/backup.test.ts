/** `whento backup` and `whento migrate` on SQLite. storage.slow.ts has PostgreSQL. */
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import t from 'tap';
import { copySqlite, writeDumpCommand } from '../../src/store/backup.js';
import { connect } from '../../src/store/open.js';
import { setLimits, startApp } from '../support/app.js';
import { CLEAN_ENV, MAIN } from '../support/binary.js';
import { eventually } from '../support/eventually.js';
import { freePort } from '../support/ports.js';
import { scratchFolder } from '../support/scratch.js';
import { openStore, runSql } from '../support/sql.js';

const run = (DATABASE_URL: string, ...args: string[]) =>
  promisify(execFile)(process.execPath, [MAIN, ...args], { env: { ...CLEAN_ENV, DATABASE_URL } });

t.test('a copy that is made under ticks holds each trade up to one of them', async (t) => {
  const folder = scratchFolder(t);
  const databaseUrl = `sqlite:${folder}/live.db`;
  const api = await startApp(t, { databaseUrl });
  const { id } = await api.ok('/search/sessions', { minPrice: 50, maxPrice: 100 });
  const path = `/search/sessions/${id}`;
  const answers: any[] = [];
  const tick = async () => answers.push(await api.ok(path, { price: 75 + answers.length / 1e4 }));
  await tick();
  let isCopied = false;
  const copying = run(databaseUrl, 'backup', `${folder}/it's a copy`).finally(
    () => (isCopied = true),
  );
  while (!isCopied) await tick();
  t.match((await copying).stdout, /^Copied/);

  const copyUrl = `sqlite:${folder}/it's a copy`;
  const { lastSeq, filled } = await (await startApp(t, { databaseUrl: copyUrl })).ok(path);
  t.equal(filled, answers[lastSeq - 1].filled);
  t.hasStrict(await runSql(copyUrl, 'SELECT count(*) AS count FROM trades'), [{ count: lastSeq }]);
});

t.test('a backup neither migrates, nor creates, nor overwrites', async (t) => {
  const folder = scratchFolder(t);
  const [old, copy] = [`${folder}/old.db`, `${folder}/copy.db`];
  await t.rejects(copySqlite(old, copy), /no database at/);
  await runSql(
    `sqlite:${old}`,
    ...readFileSync('test/fixtures/format-2.sql', 'utf8').trim().split(/;$/m).slice(0, -1),
  );
  await t.rejects(copySqlite(old, old), /exists/);
  await t.rejects(copySqlite(old, `${folder}/missing/copy.db`), /Cannot copy/);
  await copySqlite(old, copy);
  t.strictSame(
    readdirSync(folder).filter((name) => !name.startsWith('old.db')),
    ['copy.db'],
  );
  t.hasStrict(await runSql(`sqlite:${old}`, 'SELECT max(version) AS last FROM migrations'), [
    { last: 2 },
  ]);
  t.match((await run(`sqlite:${copy}`, 'migrate')).stdout, /is now at schema version 4/);
});

t.test("a migration outwaits another process's lock", async (t) => {
  const url = `sqlite:${scratchFolder(t)}/locked.db`;
  const other = await connect(url);
  await other.all('BEGIN IMMEDIATE');
  setLimits(t, { lockSeconds: 0.05 });
  const said: string[] = [];
  const opening = openStore(url, (message) => said.push(message));
  await eventually(() => said.length > 0);
  await other.all('ROLLBACK');
  await Promise.all([(await opening).close(), other.close()]);
  t.match(said.join(), /^Waiting[^.]*\.$/);
});

t.test("pg_dump's command shows no password, wherever the URL has it", async (t) => {
  const address = `127.0.0.1:${await freePort()}/db`;
  for (const url of [`postgres://u:secret@${address}`, `postgres://u@${address}?password=secret`]) {
    t.notMatch(await writeDumpCommand(url, 'x'), /secret/);
  }
});

t.test('a URL that cannot be used is refused by its cause', async (t) => {
  const port = await freePort();
  for (const hosts of [
    `127.0.0.1:${port},127.0.0.1:${port}/db`,
    'u:p@localhost,localhost/db?target_session_attrs=read-write',
    '/db?host=localhost,localhost',
  ]) {
    await t.rejects(openStore(`postgres://${hosts}`), { cause: { message: /several hosts/ } });
  }
  await t.rejects(openStore(`postgres://u:a,b@127.0.0.1:${port}/db`), {
    cause: { code: 'ECONNREFUSED' },
  });
  await t.rejects(openStore(`postgres://u:a/b@127.0.0.1:${port}/db`), /Percent-encode/);
});
