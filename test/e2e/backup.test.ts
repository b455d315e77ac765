/** `whento backup` and `whento migrate` on SQLite. storage.slow.ts has PostgreSQL. */
import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, watch, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { DatabaseSync } from '@photostructure/sqlite';
import t from 'tap';
import { writeDumpCommand } from '../../src/store/backup/postgres.js';
import { connect } from '../../src/store/open.js';
import { readPostgresUrl } from '../../src/store/postgres-url.js';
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

  for (const name of ['live.db', "it's a copy"]) {
    t.equal(statSync(`${folder}/${name}`).mode & 0o777, 0o600, name);
  }
  const copyUrl = `sqlite:${folder}/it's a copy`;
  const { lastSeq, filled } = await (await startApp(t, { databaseUrl: copyUrl })).ok(path);
  t.equal(filled, answers[lastSeq - 1].filled);
  t.hasStrict(await runSql(copyUrl, 'SELECT count(*) AS count FROM trades'), [{ count: lastSeq }]);
});

t.test('a backup neither migrates, nor creates, nor overwrites', async (t) => {
  const folder = scratchFolder(t);
  const [old, copy] = [`${folder}/old.db`, `${folder}/copy.db`];
  await t.rejects(run(`sqlite:${old}`, 'backup', copy), /no database at/);
  await runSql(
    `sqlite:${old}`,
    ...readFileSync('test/fixtures/format-2.sql', 'utf8').trim().split(/;$/m).slice(0, -1),
  );
  await t.rejects(run(`sqlite:${old}`, 'backup', old), /exists/);
  await t.rejects(run(`sqlite:${old}`, 'backup', `${folder}/missing/copy.db`), /Cannot copy/);
  await run(`sqlite:${old}`, 'backup', copy);
  t.strictSame(
    readdirSync(folder).filter((name) => !name.startsWith('old.db')),
    ['copy.db'],
  );
  t.hasStrict(await runSql(`sqlite:${old}`, 'SELECT max(version) AS last FROM migrations'), [
    { last: 2 },
  ]);
  t.match((await run(`sqlite:${copy}`, 'migrate')).stdout, /is now at schema version 4/);
});

t.test("an empty file or another program's database is refused, and not touched", async (t) => {
  const folder = scratchFolder(t);
  writeFileSync(`${folder}/empty`, '');
  writeFileSync(
    `${folder}/text`,
    'This is no database, though it is long enough to have a header.',
  );
  const other = new DatabaseSync(`${folder}/other`);
  other.exec('CREATE TABLE notes (text TEXT)');
  other.close();
  const contents = () =>
    readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`)]);
  const before = contents();
  for (const [name] of before) {
    await t.rejects(
      run(`sqlite:${folder}/${name as string}`, 'backup', `${folder}/copy`),
      /not whento's|not a database/,
    );
  }
  t.strictSame(contents(), before);
});

t.test('an interrupted backup leaves nothing', async (t) => {
  const [folder, copies] = [scratchFolder(t), scratchFolder(t)];
  const DATABASE_URL = `sqlite:${folder}/large.db`;
  await (await openStore(DATABASE_URL)).close();
  await runSql(DATABASE_URL, 'CREATE TABLE ballast AS SELECT zeroblob(200000000)');
  const watcher = watch(copies);
  const child = spawn(process.execPath, [MAIN, 'backup', `${copies}/copy`], {
    env: { ...CLEAN_ENV, DATABASE_URL },
  });
  await once(watcher, 'change');
  watcher.close();
  child.kill('SIGINT');
  t.strictSame(await once(child, 'exit'), [null, 'SIGINT']);
  t.strictSame(readdirSync(copies), []);
});

t.test("pg_dump's command harms no dump, whether it fails or the name is taken", async (t) => {
  const [folder, bin] = [scratchFolder(t), scratchFolder(t)];
  const url = `postgres://u@127.0.0.1:${await freePort()}/db`;
  const file = `${folder}/it's $HOME.dump`;
  const command = (await run(url, 'backup', file)).stdout;
  // The real pg_dump runs in storage.slow.ts. This one only writes its file, and exits as it is told.
  writeFileSync(`${bin}/pg_dump`, '#!/bin/sh\necho "$TEXT" > "${2#--file=}"\nexit $STATUS', {
    mode: 0o755,
  });
  const dump = (TEXT: string, STATUS: string) =>
    spawnSync('sh', ['-c', command], { env: { PATH: `${bin}:${CLEAN_ENV.PATH}`, TEXT, STATUS } })
      .status;

  t.strictSame([dump('half', '1'), readdirSync(folder)], [1, []]);
  t.equal(dump('good', '0'), 0);
  t.not(dump('later', '0'), 0);
  t.strictSame([readFileSync(file, 'utf8'), readdirSync(folder).length], ['good\n', 1]);
  t.equal(statSync(file).mode & 0o777, 0o600);
  await t.rejects(run(url, 'backup', file), /exists/);
});

t.test('beyond this machine, a URL must say whether to encrypt', async (t) => {
  for (const address of ['u@db.example/db', '10.0.0.7/db', 'localhost/db?host=db.example']) {
    const url = `postgres://${address}`;
    t.throws(() => readPostgresUrl(url), /sslmode=verify-full.*sslmode=disable/);
    t.ok(readPostgresUrl(`${url}${url.includes('?') ? '&' : '?'}sslmode=disable`));
  }
  for (const address of [
    'localhost/db',
    '127.0.0.1:5/db',
    '[::1]/db',
    '/db?host=/run/postgresql',
  ]) {
    t.ok(readPostgresUrl(`postgres://${address}`));
  }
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
