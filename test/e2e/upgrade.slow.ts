/** Upgrades from the real earlier releases, while they serve. */
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import t from 'tap';
import { limits } from '../../src/limits.js';
import { CLEAN_ENV, MAIN, type Server, startServer } from '../support/binary.js';
import { assertNear, refused } from '../support/checks.js';
import type { Client } from '../support/client.js';
import { eventually } from '../support/eventually.js';
import { startHaproxy } from '../support/haproxy.js';
import { market } from '../support/market.js';
import { startPostgres } from '../support/postgres.js';
import { buildRelease } from '../support/release.js';
import { scratchFolder } from '../support/scratch.js';
import { runSql } from '../support/sql.js';

const TIMEOUT = { timeout: 600_000 };
const FEEDS = 6;
const RESTARTS = 4;
const TICKS = 60;
const PAUSE_MS = 40;

t.setTimeout(TIMEOUT.timeout);
const [startFirst, startPrevious] = await Promise.all([
  buildRelease('234aae8'),
  buildRelease('edc8ebb'),
]);
const postgres = await startPostgres();

/**
 * At a price of 75, a plan that expects the worst price sells one unit, and a plan that expects the
 * best sells none. So each tick's amount shows which plan it was made on, whichever release made it.
 */
const forecast = (sells: boolean) => ({ paths: [Array(2 * TICKS).fill(sells ? 50 : 100)] });
const scheduled = {
  minPrice: 50,
  maxPrice: 100,
  objective: 'shortfall',
  quantity: TICKS,
  maxPerTick: 1,
  ticks: 2 * TICKS,
  prediction: forecast(true),
};

/** Sends the same request again after no answer or a 503. A proxy's 502 or 504 is no answer. */
function retrying(proxy: Client, failures: string[]) {
  return async (method: string, path: string, body: object) => {
    for (;;) {
      await sleep(PAUSE_MS);
      const answer = await proxy
        .send(method, path, body)
        .catch((error) => ({ status: 502, body: `${error}` }));
      if (answer.status < 300) return answer.body;
      assert.ok([502, 503, 504].includes(answer.status), JSON.stringify(answer.body));
      failures.push(answer.body.detail ?? answer.body);
    }
  };
}

type Send = ReturnType<typeof retrying>;

/** Turns its plan round every few ticks, and checks each tick against the plan in force. */
async function feedRevised(send: Send, id: string, ticksPerPlan: number, isOver: () => boolean) {
  const path = `/search/sessions/${id}`;
  await send('POST', '/search/sessions', { id, ...scheduled });
  const [trades, revisions]: [object[], object[]] = [[], []];
  for (let seq = 1; seq <= TICKS && !isOver(); seq++) {
    const sells = revisions.length % 2 === 0;
    const { amount, filled } = await send('POST', path, { seq, price: 75 });
    if (sells) trades.push({ seq, amount: 1 });
    assert.deepEqual(
      { id, seq, amount, filled },
      { id, seq, amount: +sells, filled: trades.length },
    );
    if (seq % ticksPerPlan > 0) continue;
    const revision = revisions.length + 1;
    await send('PUT', `${path}/prediction`, { revision, prediction: forecast(!sells) });
    revisions.push({ revision, lastSeq: seq });
  }
  return { path, trades, revisions };
}

/** Never revised, so both releases tick it in turn. Its prices rise, so every tick trades. */
async function feedLadder(send: Send, isOver: () => boolean) {
  const path = '/search/sessions/ladder';
  await send('POST', '/search/sessions', { id: 'ladder', minPrice: 50, maxPrice: 100 });
  const trades: object[] = [];
  for (let [seq, total] = [1, 0]; !isOver(); seq++) {
    const { amount, filled } = await send('POST', path, { seq, price: 75 + seq / 1000 });
    assert.ok(amount > 0);
    assertNear(filled, (total += amount), 1e-9);
    trades.push({ seq, amount });
  }
  return [{ path, trades, revisions: [] }];
}

async function listTrades(client: Client, path: string, after = 0): Promise<object[]> {
  const { trades, next } = await client.ok(`${path}/trades?limit=1000&after=${after}`);
  const page = trades.map(({ seq, amount }: any) => ({ seq, amount }));
  return next === null ? page : [...page, ...(await listTrades(client, path, next))];
}

const countTicks = (replica: Server) => replica.log().split('"filled"').length - 1;

t.test('a rolling upgrade behind HAProxy, and then restarts', TIMEOUT, async (t) => {
  const settings = {
    DATABASE_URL: await postgres.newDatabase(),
    DRAIN_SECONDS: /DRAIN_SECONDS: \D*(\d+)/.exec(
      readFileSync('deploy/docker-compose.yml', 'utf8'),
    )![1]!,
  };
  const replicas = [await startPrevious(settings), await startPrevious(settings)];
  t.teardown(() => Promise.all(replicas.map((replica) => replica.stop('SIGKILL'))));
  const proxy = await startHaproxy(
    t,
    replicas.map(({ env }) => env.PORT),
  );

  const failures: string[] = [];
  const send = retrying(proxy, failures);
  let isOver = false;
  const feeds = Array.from({ length: FEEDS }, async (_, feed) => {
    const sessions = [];
    while (!isOver) {
      sessions.push(
        await feedRevised(send, `s${feed}-${sessions.length}`, 2 + 3 * feed, () => isOver),
      );
    }
    return sessions;
  });
  const feeding = Promise.all([...feeds, feedLadder(send, () => isOver)]);

  async function replace(at: number) {
    await replicas[at]!.stop();
    replicas[at] = await startServer(replicas[at]!.env);
    await eventually(() => countTicks(replicas[at]!) > 100);
  }
  async function operate() {
    await eventually(() => replicas.every((replica) => countTicks(replica) > 50));
    const env = { ...CLEAN_ENV, ...settings };
    await promisify(execFile)(process.execPath, [MAIN, 'migrate'], { env });
    t.strictSame(failures, [], 'the migration fails no request of the previous release');
    await replace(0);
    await eventually(() => failures.filter((each) => /newer whento/.test(each)).length > 50);
    await replace(1);
    t.comment(`${failures.splice(0).length} requests were sent again during the upgrade`);
    for (let restart = 0; restart < RESTARTS; restart++) await replace(restart % 2);
    t.strictSame(failures, [], 'restarts fail no request');
  }
  const [fed] = await Promise.all([feeding, operate().finally(() => (isOver = true))]).finally(
    () => (isOver = true),
  );

  let [tradeCount, handedOver] = [0, 0];
  for (const { path, trades, revisions } of fed.flat()) {
    assert.deepEqual(await listTrades(proxy, path), trades);
    tradeCount += trades.length;
    // The previous release kept only the last revision that it made, with no time or place.
    const listed = (await proxy.ok(`${path}/revisions`)).revisions;
    const expected = revisions.slice(revisions.length - listed.length) as any[];
    if (listed[0]?.at === null) {
      expected[0].lastSeq = null;
      if (listed.length > 1) handedOver++;
    } else assert.equal(listed.length, revisions.length);
    assert.deepEqual(
      listed.map(({ revision, lastSeq }: any) => ({ revision, lastSeq })),
      expected,
    );
  }
  t.pass(`${tradeCount} trades of ${fed.flat().length} sessions are stored as they were answered`);
  t.ok(handedOver > 0, `${handedOver} sessions were revised by both releases`);
});

const waiting = { lower: 95, upper: 100, confidence: 0.99 };

for (const engine of ['SQLite', 'PostgreSQL']) {
  t.test(`${engine}: no release trades on a plan that it has cached`, TIMEOUT, async (t) => {
    const DATABASE_URL =
      engine === 'SQLite' ? `sqlite:${scratchFolder(t)}/whento.db` : await postgres.newDatabase();
    const ids = ['untouched', 'by-previous', 'by-current'];
    const tick = (server: Server, id: string, seq: number, price = 51) =>
      server.post(`/search/sessions/${id}`, { seq, price });
    const revise = (server: Server, id: string) =>
      server.send('PUT', `/search/sessions/${id}/prediction`, { prediction: waiting });
    const servers: Server[] = [];
    t.teardown(() => Promise.all(servers.map((server) => server.stop())));
    for (const start of [startFirst, startPrevious, startServer]) {
      const server = await start({ DATABASE_URL });
      servers.push(server);
      for (const id of ids) {
        await server.ok('/search/sessions', { id, ...market, quantity: 100 });
        t.equal((await tick(server, id, servers.length)).status, 200);
      }
    }
    const [first, previous, current] = servers as [Server, Server, Server];
    await revise(previous, 'by-previous');
    await revise(current, 'by-current');
    await current.ok('/search/sessions', { id: 'new', ...market });

    for (const id of ['by-previous', 'by-current', 'new']) {
      refused(t, await tick(first, id, 4, 70), 503, 'storage_unavailable');
    }
    for (const id of ['by-current', 'new']) {
      refused(t, await tick(previous, id, 4, 70), 503, 'storage_unavailable', /newer whento/);
      refused(t, await revise(previous, id), 503, 'storage_unavailable', /newer whento/);
    }
    t.ok((await tick(first, 'untouched', 4, 70)).body.amount > 50, 'the replaced plan sells most');
    for (const id of ['by-previous', 'by-current']) {
      const { amount, replayed } = (await tick(current, id, 4, 70)).body;
      t.ok(amount < 10 && !replayed, `the revised plan sells ${amount}`);
    }
  });
}

t.test('an upgrade waits for pg_dump, while the first release trades', TIMEOUT, async (t) => {
  const DATABASE_URL = await postgres.newDatabase();
  const first = await startFirst({ DATABASE_URL });
  t.teardown(() => first.stop());
  await first.ok('/search/sessions', { id: 's', ...market });
  await first.ok('/search/learners', { id: 'pupil' });
  await runSql(
    DATABASE_URL,
    'INSERT INTO outcome_ids SELECT uid, generate_series(1, 200000) FROM learners',
  );
  // With nobody reading its output, it stops halfway and keeps its locks.
  const dump = spawn('pg_dump', [DATABASE_URL], { stdio: ['ignore', 'pipe', 'inherit'] });
  t.teardown(() => dump.kill());
  await once(dump.stdout, 'readable');

  const upgrade = promisify(execFile)(process.execPath, [MAIN, 'migrate'], {
    env: { ...CLEAN_ENV, DATABASE_URL },
  });
  await once(upgrade.child.stderr!, 'data');
  const outcomes = [{ ...market, prices: [70] }];
  for (
    const end = Date.now() + 1200 * limits.querySeconds;
    Date.now() < end;
    await sleep(PAUSE_MS)
  ) {
    await first.ok('/search/sessions/s', { price: 60 });
    await first.ok('/search/learners/pupil/outcomes', { outcomes });
  }
  t.equal(upgrade.child.exitCode, null, 'it has waited longer than a query may take');
  dump.stdout.resume();
  t.strictSame(await once(dump, 'close'), [0, null]);
  t.match(await upgrade, { stdout: /is now at schema version/, stderr: /^Waiting/ });
});
