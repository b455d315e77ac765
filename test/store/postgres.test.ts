/** PostgreSQL as operators set it up, and with rows that others hold. */

import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import t, { type Test } from 'tap';
import { buildApp } from '../../src/app.js';
import { SCHEMA } from '../../src/migrations.js';
import { connect } from '../../src/store/open.js';
import { setLimits, startApp, startWithKeys } from '../support/app.js';
import { refused } from '../support/checks.js';
import { eventually } from '../support/eventually.js';
import { market } from '../support/market.js';
import { enableTls, needsPostgres, startPostgres } from '../support/postgres.js';
import { openStore } from '../support/sql.js';

const postgres = needsPostgres.skip ? undefined! : await startPostgres();
const QUERY_SECONDS = 2;
setLimits(t, { querySeconds: QUERY_SECONDS });
// Each has its own database, and most of their time is spent waiting.
t.jobs = 8;

async function newDatabase(t: Test) {
  const databaseUrl = await postgres.newDatabase();
  const admin = new pg.Client({ connectionString: databaseUrl });
  await admin.connect();
  t.teardown(() => admin.end());
  return { databaseUrl, admin };
}

const start = async (databaseUrl: string) =>
  (await buildApp({ databaseUrl, logLevel: 'silent' })).close();

t.test(
  'a slow statement is cancelled on the server, so its retry finds no lock',
  needsPostgres,
  async (t) => {
    const { databaseUrl, admin } = await newDatabase(t);
    const api = await startApp(t, { databaseUrl });
    await api.ok('/search/sessions', { id: 's', ...market });
    // A sequence is not rolled back, so only the first update is slow.
    await admin.query(`CREATE SEQUENCE updates;
    CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN IF nextval(''updates'') = 1 THEN PERFORM pg_sleep(600); END IF; RETURN NEW; END';
    CREATE TRIGGER stall BEFORE UPDATE ON sessions FOR EACH ROW EXECUTE FUNCTION stall()`);
    const tick = () => api.post('/search/sessions/s', { price: 75, seq: 1 });
    refused(t, await tick(), 503, 'storage_unavailable');
    t.hasStrict((await tick()).body, { seq: 1, replayed: false });
  },
);

t.test('locked rows fail only their own work', needsPostgres, async (t) => {
  const { databaseUrl, admin } = await newDatabase(t);
  const api = await startWithKeys(t, ['a', 'b'], { databaseUrl });
  const [a, b] = api.clients;
  await a!.ok('/search/learners', { id: 'pupil' });
  for (const client of [a!, b!]) await client.ok('/search/sessions', { id: 's', ...market });
  await admin.query(`BEGIN; SELECT FROM learners FOR UPDATE;
    SELECT FROM sessions WHERE key = 'a/s' FOR UPDATE`);

  const teach = () =>
    a!.post('/search/learners/pupil/outcomes', { outcomes: [{ ...market, prices: [70] }] });
  let isOver = false;
  const stuck = Promise.all([
    ...Array.from({ length: 40 }, teach),
    ...Array.from({ length: 20 }, () => a!.delete('/search/sessions/s')),
    a!.post('/search/sessions/s', { price: 70 }),
  ]).finally(() => (isOver = true));
  const others = new Set();
  do {
    others.add((await b!.post('/search/sessions/s', { price: 70 })).status);
    others.add((await api.get('/readyz')).status);
    await sleep(20);
  } while (!isOver);
  t.strictSame(others, new Set([200]));
  t.strictSame(
    new Set((await stuck).map(({ body }) => body.code)),
    new Set(['storage_unavailable']),
  );
  t.equal((await api.get('/readyz')).status, 200);

  const patient = Promise.all(Array.from({ length: 20 }, teach));
  await admin.query('SELECT pg_sleep(0.2); COMMIT');
  await patient;
  t.equal((await a!.ok('/search/learners/pupil')).outcomes, 20, 'a short lock is waited out');
});

t.test('a role with only data rights runs on a current schema', needsPostgres, async (t) => {
  const { databaseUrl, admin } = await newDatabase(t);
  await admin.query('CREATE ROLE clerk LOGIN');
  const asClerk = databaseUrl.replace('//postgres@', '//clerk@');
  await t.rejects(start(asClerk), { message: /needs a role that owns them/ });
  await start(databaseUrl);
  await admin.query('GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO clerk');
  const api = await startApp(t, { databaseUrl: asClerk });
  await api.ok('/search/sessions', { id: 's', ...market });
  t.hasStrict(await api.ok('/search/sessions/s', { price: 75 }), { seq: 1 });
  t.equal((await api.get('/readyz')).status, 200);
});

t.test(
  "another application's table is refused by name, and a schema avoids it",
  needsPostgres,
  async (t) => {
    const { databaseUrl, admin } = await newDatabase(t);
    const tables = [
      ['sessions', 'CREATE TABLE sessions (token TEXT)'],
      ['migrations', 'CREATE TABLE migrations (id SERIAL, name TEXT)'],
      [
        'migrations',
        'CREATE TABLE migrations (version INTEGER); INSERT INTO migrations VALUES (2)',
      ],
    ];
    for (const [name, statement] of tables) {
      await admin.query(`DROP TABLE IF EXISTS sessions, migrations; ${statement}`);
      await t.rejects(start(databaseUrl), {
        message: /Another application.*search_path/,
        cause: { message: new RegExp(`"${name}"`) },
      });
    }
    await admin.query('CREATE SCHEMA whento');
    const api = await startApp(t, { databaseUrl: `${databaseUrl}?options=-csearch_path=whento` });
    t.equal((await api.post('/search/sessions', market)).status, 201);
  },
);

t.test(
  'a self-signed certificate is refused with its fixes, and they work',
  needsPostgres,
  async (t) => {
    const { databaseUrl } = await newDatabase(t);
    const certificate = await enableTls(t, postgres);
    await t.resolves(start(`${databaseUrl}?sslmode=no-verify`));
    await t.rejects(start(`${databaseUrl}?sslmode=require`), {
      message: /sslrootcert=.*no-verify/,
    });
    await t.resolves(start(`${databaseUrl}?sslmode=verify-full&sslrootcert=${certificate}`));

    const system = `${databaseUrl}?sslrootcert=system`;
    await t.rejects(start(system), { cause: { message: /self.signed/ } });
    process.env['SSL_CERT_FILE'] = certificate;
    t.teardown(() => delete process.env['SSL_CERT_FILE']);
    await t.resolves(start(system));
  },
);

/** Gives the database the tables and sessions of the first release, whose upgrade alters tables. */
async function oldDatabase(t: Test) {
  const database = await newDatabase(t);
  await database.admin.query(readFileSync('test/fixtures/format-1.sql', 'utf8'));
  return database;
}

t.test(
  'an upgrade outwaits a dump, and blocks no other work meanwhile',
  needsPostgres,
  async (t) => {
    const { databaseUrl, admin } = await oldDatabase(t);
    // What pg_dump holds from start to finish.
    await admin.query(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
    LOCK sessions, session_terms, trades, learners, outcome_ids IN ACCESS SHARE MODE`);
    const running = await connect(databaseUrl);
    t.teardown(() => running.close());
    const said: string[] = [];
    const upgrade = openStore(databaseUrl, (message) => said.push(message));

    await eventually(() => said.length > 0);
    for (const end = Date.now() + 2000 * QUERY_SECONDS; Date.now() < end; await sleep(50)) {
      await running.transaction(async (sql) => {
        await sql.all('UPDATE sessions SET state = state');
        await sql.all('UPDATE learners SET knowledge = knowledge');
      });
    }
    const version = () => running.all('SELECT max(version) AS version FROM migrations');
    t.strictSame(await version(), [{ version: 1 }]);
    await admin.query('COMMIT');
    await (await upgrade).close();
    t.strictSame(await version(), [{ version: SCHEMA.migrations.length }]);
    t.match(said.join(), /^Waiting[^.]*pg_dump[^.]*\.$/);
  },
);

t.test('a step of an upgrade may take longer than a query', needsPostgres, async (t) => {
  const { databaseUrl, admin } = await oldDatabase(t);
  await admin.query(`CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN PERFORM pg_sleep(3.5); RETURN NEW; END';
    CREATE TRIGGER stall BEFORE INSERT ON migrations FOR EACH ROW
      WHEN (NEW.version = 2) EXECUTE FUNCTION stall()`);
  const opening = openStore(databaseUrl);
  await t.resolves(opening.then((store) => store.close()));
});

t.test(
  'a role keeps its rights, and gains no more, when an upgrade adds a table',
  needsPostgres,
  async (t) => {
    const { databaseUrl, admin } = await oldDatabase(t);
    await admin.query(`CREATE ROLE "Old Clerk" LOGIN; CREATE ROLE auditor;
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO "Old Clerk";
    GRANT SELECT ON ALL TABLES IN SCHEMA public TO auditor`);
    await start(databaseUrl);
    const api = await startApp(t, {
      databaseUrl: databaseUrl.replace('postgres@', 'Old%20Clerk@'),
    });
    const path = '/search/sessions/open';
    for (const revision of [1, 2]) {
      await api.send('PUT', `${path}/prediction`, { prediction: market.prediction, revision });
    }
    t.equal((await api.ok(`${path}/revisions`)).revisions.length, 2);
    t.equal((await api.delete(path)).status, 204);
    const { rows } =
      await admin.query(`SELECT privilege_type FROM information_schema.table_privileges
    WHERE grantee = 'auditor' AND table_name = 'session_revisions'`);
    t.strictSame(rows, [{ privilege_type: 'SELECT' }]);
  },
);
