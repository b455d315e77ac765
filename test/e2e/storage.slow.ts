/** The manual's commands for PostgreSQL, run as written with the installed PostgreSQL and PgBouncer. */
import { execFileSync, spawn } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t, { type Test } from 'tap';
import { startApp } from '../support/app.js';
import { CLEAN_ENV, MAIN, runCli } from '../support/binary.js';
import { eventually } from '../support/eventually.js';
import { market } from '../support/market.js';
import { freePort } from '../support/ports.js';
import { enableTls, startPostgres } from '../support/postgres.js';
import { scratchFolder } from '../support/scratch.js';

const PASSWORD = "it's $ecret/#1";
const ENCODED = encodeURIComponent(PASSWORD);

t.setTimeout(600_000);
const postgres = await startPostgres();
// pg_dump refuses a server that is newer than itself, so the server's own programs come first.
process.env['PATH'] = CLEAN_ENV.PATH = `${postgres.bin}:${CLEAN_ENV.PATH}`;
const blocks = [...readFileSync('docs/storage.md', 'utf8').matchAll(/```(?:sql|sh)\n(.*?)```/gs)];
const [roles, backUp, restore] = blocks.map(([, block]) =>
  block!.replace('npx whento', `node '${MAIN}'`),
) as [string, string, string];
t.equal(blocks.length, 3, 'every block of the page is run here');

const psql = (url: string, input: string) =>
  execFileSync('psql', ['-qAtv', 'ON_ERROR_STOP=1', url], { input, encoding: 'utf8' });
const as = (role: string, url: string) => url.replace('postgres@', `${role}:${ENCODED}@`);

/** A database with the manual's schema and roles, beside a table that those roles may not read. */
const shared = await postgres.newDatabase();
psql(
  shared,
  `CREATE ROLE whento_owner LOGIN PASSWORD $p$${PASSWORD}$p$;
  CREATE ROLE whento_app LOGIN PASSWORD $p$${PASSWORD}$p$;
  CREATE TABLE sessions (token TEXT);
  ${roles}`,
);
postgres.addFile(
  'pg_hba.conf',
  Buffer.from('host all postgres samehost trust\nhost all all samehost scram-sha-256'),
);
const certificate = await enableTls(t, postgres);
t.hasStrict(runCli(['migrate'], { env: { DATABASE_URL: as('whento_owner', shared) } }), {
  status: 0,
});

/** Trades on a new session, revises it twice, and returns a function that reads all of that back. */
async function trade(t: Test, databaseUrl: string) {
  const api = await startApp(t, { databaseUrl });
  const path = `/search/sessions/${(await api.ok('/search/sessions', market)).id}`;
  await Promise.all(Array.from({ length: 30 }, (_, at) => api.ok(path, { price: 70 + at / 10 })));
  for (const revision of [1, 2]) {
    await api.send('PUT', `${path}/prediction`, { revision, prediction: market.prediction });
  }
  t.hasStrict(await api.ok(path), { lastSeq: 30, revision: 2 });
  const read = (client = api) =>
    Promise.all(['', '/trades', '/revisions'].map((part) => client.ok(path + part)));
  return read;
}

async function backUpAndRestore(t: Test, DATABASE_URL: string, schema: string) {
  const read = await trade(t, DATABASE_URL);
  const EMPTY_DATABASE = await postgres.newDatabase();
  const options = { cwd: scratchFolder(t), env: { ...CLEAN_ENV, DATABASE_URL, EMPTY_DATABASE } };
  t.notMatch(runCli(['backup', 'x'], options).stdout, /ecret/);
  for (const script of [backUp, restore]) {
    execFileSync('sh', ['-c', script], { ...options, stdio: 'pipe' });
  }
  const restored = await startApp(t, {
    databaseUrl: `${EMPTY_DATABASE}?options=-csearch_path=${schema}`,
  });
  t.strictSame(await read(restored), await read());
}

for (const query of [
  '',
  '?sslmode=no-verify',
  `?sslmode=verify-full&sslrootcert=${certificate}`,
  '?options=-csearch_path=whento',
]) {
  await t.test(`a backup of a schema is restored whole: ${query}`, (t) =>
    backUpAndRestore(t, as('whento_app', shared) + query, 'whento'),
  );
}

await t.test('so is one whose password is a parameter', (t) => {
  const url = new URL(as('whento_app', shared));
  url.search = `password=${url.password}&sslmode=no-verify`;
  url.password = '';
  return backUpAndRestore(t, url.href, 'whento');
});

await t.test('so is a backup of a whole database', async (t) =>
  backUpAndRestore(t, await postgres.newDatabase(), 'public'),
);

await t.test('a dump checks the certificate if the service does', async (t) => {
  const { stdout } = runCli(['backup', join(scratchFolder(t), 'dump')], {
    env: { DATABASE_URL: `${shared}?sslmode=require` },
  });
  t.throws(
    () => execFileSync('sh', ['-c', stdout], { stdio: 'pipe' }),
    /certificate verify failed/,
  );
});

await t.test('behind PgBouncer, the role chooses the schema', async (t) => {
  const [folder, port] = [scratchFolder(t), await freePort()];
  chmodSync(folder, 0o755);
  writeFileSync(
    join(folder, 'users'),
    `"whento_app" "${PASSWORD}"\n"whento_owner" "${PASSWORD}"\n`,
  );
  const settings = `[databases]
* = host=127.0.0.1 port=${postgres.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users
pool_mode = transaction
default_pool_size = 2
`;
  writeFileSync(join(folder, 'pgbouncer.ini'), settings);
  const user = process.getuid?.() === 0 ? ['-u', 'nobody'] : [];
  const pooler = spawn('/usr/sbin/pgbouncer', ['-q', ...user, 'pgbouncer.ini'], { cwd: folder });
  t.teardown(() => pooler.kill());
  const pooled = (role: string) => as(role, shared).replace(`:${postgres.port}`, `:${port}`);
  const migrate = (DATABASE_URL: string) => runCli(['migrate'], { env: { DATABASE_URL } });

  await eventually(() => migrate(pooled('whento_owner')).status === 0);
  await trade(t, pooled('whento_app'));
  t.equal(psql(shared, 'SELECT count(*) FROM public.sessions'), '0\n');
  t.match(migrate(`${pooled('whento_app')}?options=-csearch_path=whento`), {
    status: 1,
    stderr: /PgBouncer.*ALTER ROLE/,
  });
});
