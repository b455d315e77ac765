/** Replicas that are restarted in turn behind a proxy, while they serve. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { type Server, startServer } from '../support/binary.js';
import { assertNear } from '../support/checks.js';
import type { Client } from '../support/client.js';
import { eventually } from '../support/eventually.js';
import { startHaproxy } from '../support/haproxy.js';
import { startPostgres } from '../support/postgres.js';

const TIMEOUT = { timeout: 600_000 };
const FEEDS = 6;
const RESTARTS = 4;
const TICKS = 60;
const PAUSE_MS = 40;

t.setTimeout(TIMEOUT.timeout);
const postgres = await startPostgres();

/**
 * At a price of 75, a plan that expects the worst price sells one unit, and a plan that expects the
 * best sells none. So each tick's amount shows which plan it was made on.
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

/** Its prices rise, so every tick trades. */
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

t.test('restarts behind HAProxy fail no request, and lose no trade', TIMEOUT, async (t) => {
  const settings = {
    DATABASE_URL: await postgres.newDatabase(),
    DRAIN_SECONDS: /DRAIN_SECONDS: \D*(\d+)/.exec(
      readFileSync('deploy/docker-compose.yml', 'utf8'),
    )![1]!,
  };
  const replicas = [await startServer(settings), await startServer(settings)];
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
    for (let restart = 0; restart < RESTARTS; restart++) await replace(restart % 2);
    t.strictSame(failures, [], 'restarts fail no request');
  }
  const [fed] = await Promise.all([feeding, operate().finally(() => (isOver = true))]).finally(
    () => (isOver = true),
  );

  let tradeCount = 0;
  for (const { path, trades, revisions } of fed.flat()) {
    assert.deepEqual(await listTrades(proxy, path), trades);
    tradeCount += trades.length;
    const listed = (await proxy.ok(`${path}/revisions`)).revisions;
    assert.deepEqual(
      listed.map(({ revision, lastSeq }: any) => ({ revision, lastSeq })),
      revisions,
    );
  }
  t.pass(`${tradeCount} trades of ${fed.flat().length} sessions are stored as they were answered`);
});
