/** A synchronous standby that is lost holds every commit on the primary until it returns. */
import pg from 'pg';
import t from 'tap';
import { setLimits } from '../support/app.js';
import { eventually } from '../support/eventually.js';
import { needsPostgres, startPostgres } from '../support/postgres.js';
import { openStore } from '../support/sql.js';

const STATED_CONNECTIONS = 10;

t.test(
  'a lost standby takes no more connections, and its return repairs all',
  needsPostgres,
  async (t) => {
    const primary = await startPostgres();
    const url = await primary.newDatabase();
    await (await openStore(url)).close();
    await primary.stop();
    const standby = await startPostgres(primary);
    await primary.start();
    t.teardown(() => Promise.all([standby.crash(), primary.crash()]));

    const admin = new pg.Client(url);
    await admin.connect();
    const count = async (rows: string) => (await admin.query(`SELECT FROM ${rows}`)).rowCount;
    const backends = `pg_stat_activity WHERE application_name = 'whento'`;
    await admin.query(`ALTER SYSTEM SET synchronous_standby_names = '*'`);
    await admin.query('SELECT pg_reload_conf()');
    await eventually(() => count(`pg_stat_replication WHERE sync_state = 'sync'`));

    setLimits(t, { querySeconds: 1, lockSeconds: 0.5 });
    const store = await openStore(url);
    let id = 1;
    const write = () => store.all('INSERT INTO heartbeat (id, at) VALUES (?, 0)', [++id]);
    const writeMany = async () => {
      const results = await Promise.allSettled(Array.from({ length: STATED_CONNECTIONS }, write));
      return new Set(results.map((result) => result.status === 'rejected' && result.reason.code));
    };
    const fillPool = () =>
      eventually(async () => {
        t.strictSame(await writeMany(), new Set(['storage_unavailable']));
        return (await count(`${backends} AND wait_event = 'SyncRep'`))! >= STATED_CONNECTIONS;
      });
    await eventually(write);

    await standby.stop();
    const stored = await count('heartbeat');
    await fillPool();
    t.strictSame(await writeMany(), new Set(['storage_unavailable']));
    t.equal(await count(backends), STATED_CONNECTIONS);
    t.equal(await count('heartbeat'), stored, 'what the standby lacks cannot be read');
    await t.rejects(store.assertReady(), { code: 'storage_unavailable' });

    await standby.start();
    await eventually(async () => (await writeMany()).has(false));
    await eventually(() => store.assertReady().then(() => true));

    await standby.stop();
    await fillPool();
    await t.resolves(store.close(), 'shutdown does not wait for the standby');
    await admin.end();
  },
);
