import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { json, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import pg from 'pg';
import t, { type Test } from 'tap';
import { type Server, startServer } from '../support/binary.js';
import { refused } from '../support/checks.js';
import { eventually } from '../support/eventually.js';
import { market } from '../support/market.js';
import { needsPostgres, startPostgres } from '../support/postgres.js';
import { needsProgram } from '../support/programs.js';
import { scratchFolder } from '../support/scratch.js';
import { pipeline, transports } from '../support/streams.js';

const PATH = '/search/sessions/s';
// Each has its own server, and most of their time is spent waiting.
t.jobs = 3;

async function serveSession(t: Test, databaseUrl: string) {
  const server = await startServer({ DATABASE_URL: databaseUrl });
  t.teardown(() => server.stop());
  await server.ok('/search/sessions', { id: 's', ...market });
  await server.ok(PATH, { price: 71, seq: 1 });
  return server;
}

async function checkFault(
  t: Test,
  server: Server,
  begin: () => unknown,
  end: () => unknown,
  isOneRow = false,
) {
  const streams = await Promise.all(Object.values(transports).map((open) => open(server.url, 's')));
  await begin();
  const tick = server.post(PATH, { price: 75, seq: 2 });
  for (const stream of streams) {
    [
      { price: 75, seq: 2 },
      { price: 80, seq: 3 },
    ].forEach(stream.send);
  }
  t.equal(
    (await server.post('/ski-rental/decision', { buyCost: 9 })).status,
    200,
    'stateless decisions go on',
  );

  refused(t, await tick, 503, 'storage_unavailable');
  t.equal((await tick).headers.get('retry-after'), '1');
  // Its commit may yet take effect, so the log must say which tick it was.
  const reqId = (await tick).headers.get('x-request-id');
  const line = await eventually(() => server.logLines().find((each) => each.reqId === reqId));
  t.hasStrict(line, { path: PATH, code: 'storage_unavailable', request: { price: 75, seq: 2 } });
  const readiness = await server.get('/readyz');
  if (isOneRow) t.equal(readiness.status, 200);
  else refused(t, readiness, 503, 'storage_unavailable');
  t.equal((await server.get('/healthz')).status, 200);
  const reports = async (ready: number) =>
    (await server.ok('/metrics')).includes(`\nwhento_store_ready ${ready}\n`);
  if (!isOneRow) await eventually(() => reports(0));
  for (const stream of streams) {
    t.hasStrict(await stream.take(), [{ error: { code: 'storage_unavailable' }, line: 1 }]);
  }

  await end();
  await eventually(async () => (await server.get('/readyz')).status === 200);
  await eventually(() => reports(1));
  t.hasStrict(await server.ok(PATH, { price: 75, seq: 2 }), { replayed: false });
  t.strictSame(
    (await server.ok(`${PATH}/trades`)).trades.map(({ seq }: any) => seq),
    [1, 2],
  );
}

t.test('SQLite: locked by another process', async (t) => {
  const file = `${scratchFolder(t)}/locked.db`;
  const server = await serveSession(t, `sqlite:${file}`);
  const other = new DatabaseSync(file);
  other.exec('BEGIN IMMEDIATE');
  const patient = server.post('/search/sessions', market);
  await server.ok(PATH);
  await sleep(100);
  other.exec('COMMIT');
  t.equal((await patient).status, 201, 'a short lock is waited out');
  await checkFault(
    t,
    server,
    () => other.exec('BEGIN IMMEDIATE'),
    () => other.close(),
  );
});

t.test('SQLite: no room to write', needsProgram('prlimit'), async (t) => {
  const file = `${scratchFolder(t)}/full.db`;
  const server = await serveSession(t, `sqlite:${file}`);
  const limit = (size: number | string) =>
    execFileSync('prlimit', [`--pid=${server.pid}`, `--fsize=${size}:`]);
  await checkFault(
    t,
    server,
    () => limit(statSync(`${file}-wal`).size),
    () => limit('unlimited'),
  );
});

t.test('PostgreSQL', needsPostgres, async (t) => {
  const postgres = await startPostgres();

  await t.test('lost', async (t) =>
    checkFault(
      t,
      await serveSession(t, await postgres.newDatabase()),
      postgres.crash,
      postgres.start,
    ),
  );

  await t.test("one session's row is locked, and its neighbours go on", async (t) => {
    const connectionString = await postgres.newDatabase();
    const server = await serveSession(t, connectionString);
    await server.ok('/search/learners', { id: 'pupil' });
    await server.ok('/search/sessions', { id: 'neighbour', learnerId: 'pupil', ...market });
    const other = new pg.Client({ connectionString });
    await other.connect();
    const lock = async () => {
      await other.query("BEGIN; SELECT FROM sessions WHERE key = 'default/s' FOR UPDATE");
      const answers = await Promise.all(
        [PATH, '/search/sessions/neighbour', '/search/sessions/none'].map((path) =>
          server.post(path, { price: 72, final: true }),
        ),
      );
      t.strictSame(
        answers.map(({ status }) => status),
        [503, 200, 404],
      );
    };
    await checkFault(t, server, lock, () => other.end(), true);
  });
});

t.test('SIGTERM finishes work in flight, ends streams cleanly and exits 0', async (t) => {
  const server = await serveSession(t, 'sqlite::memory:');
  const silent = connect(Number(server.env.PORT), '127.0.0.1').on('error', () => {});
  const streams = await Promise.all(Object.values(transports).map((open) => open(server.url, 's')));
  const body = JSON.stringify({ ...market, solver: 'highs' });
  const headers = {
    'content-type': 'application/json',
    'content-length': body.length,
    expect: '100-continue',
  };
  const inFlight = request(`${server.url}/search/sessions`, { method: 'POST', headers });
  await once(inFlight, 'continue');

  const stopping = server.stop('SIGTERM');
  for (const stream of streams) {
    t.hasStrict(await stream.take(), [{ error: { code: 'shutting_down' } }]);
  }
  t.equal(await (streams[1] as any).closeCode, 1001);
  const [response] = await once(inFlight.end(body), 'response');
  t.hasStrict(await json(response), { status: 'open', solver: 'highs' });
  t.equal(await stopping, 0);
  silent.destroy();
});

t.test('SIGTERM waits for answers that a slow client has yet to read', async (t) => {
  const server = await serveSession(t, 'sqlite::memory:');
  const batch = { ticks: Array.from({ length: 10_000 }, () => ({ price: 60.123456789 })) };
  const slow = pipeline(server.url, `${PATH}/ticks`, Array(2).fill(batch));
  await eventually(async () => (await server.ok(PATH)).lastSeq > 20_000);
  const stopping = server.stop('SIGTERM');
  await eventually(() => server.log().includes('shutting down'));
  t.equal((await text(slow)).match(/"seq"/g)?.length, 20_000);
  t.equal(await stopping, 0);
});
