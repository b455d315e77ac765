/** The promise itself: whatever is killed and whatever is retried, no trade is lost or doubled. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import t, { type Test } from 'tap';
import { seededRandom } from '../../src/core/random.js';
import { startApp } from '../support/app.js';
import { type Server, startServer } from '../support/binary.js';
import { runs } from '../support/checks.js';
import { market } from '../support/market.js';
import { needsPostgres, startPostgres } from '../support/postgres.js';
import { scratchFolder } from '../support/scratch.js';
import { transports } from '../support/streams.js';

const FEEDS = 12;
const KILLS = runs(6);
/** Any sooner, and the retries take the processor from the replica that is starting. */
const RETRY_MS = 100;
const random = seededRandom(11);
const guarded = {
  minPrice: 50,
  maxPrice: 100,
  objective: 'shortfall',
  maxShortfall: 19,
  ticks: 10_000,
};
const dear = Array<number>(guarded.ticks).fill(99);
/** Each kind is fed through each sender. The schedule waits, so its trades are the guard's. */
const kinds = [
  { ...market, learnerId: 'pupil' },
  { ...guarded, advised: true, maxPerTick: 990 },
  { ...guarded, prediction: { paths: [dear] } },
];
const kindOf = (id: string) => kinds[Number(id.slice(4)) % kinds.length]!;
const sessionOf = (id: string) => ({ id, quantity: 1000, ...kindOf(id) });

/** Nearly every tick trades, so any tick that is lost or repeated shows. */
const tickOf = (seq: number) => ({ seq, price: 85 - 15 / (1 + seq / 500) - (seq % 5 ? 0 : 9) });

/** Each gives the answers that arrived, or throws. */
const senders: ((server: Server, id: string, ticks: object[]) => Promise<any[]>)[] = [
  async (server, id, ticks) => [await server.ok(`/search/sessions/${id}`, ticks[0])],
  async (server, id, ticks) => (await server.ok(`/search/sessions/${id}/ticks`, { ticks })).results,
  ...Object.values(transports).map(
    (open) => async (server: Server, id: string, ticks: object[]) => {
      const stream = await open(server.url, id);
      ticks.forEach(stream.send);
      return (await stream.take(ticks.length).finally(stream.close)).filter(({ error }) => !error);
    },
  ),
];

async function survive(
  t: Test,
  databaseUrl: string,
  count: number,
  mayhem: (killOne: () => Promise<void>) => Promise<void>,
) {
  const settings = { DATABASE_URL: databaseUrl, LOG_LEVEL: 'silent' };
  const replicas = await Promise.all(Array.from({ length: count }, () => startServer(settings)));
  t.teardown(() => Promise.all(replicas.map((replica) => replica.stop())));
  const any = () => replicas[Math.floor(random() * count)]!;
  await any().ok('/search/learners', { id: 'pupil' });
  const ids = Array.from({ length: FEEDS }, (_, at) => `feed${at}`);
  for (const id of ids) await any().ok('/search/sessions', sessionOf(id));

  let [isOver, failures, answered] = [false, 0, 0];
  async function feed(id: string, send: (typeof senders)[0]) {
    const advice = 'advised' in kindOf(id) && { advice: 0.01 };
    const ticks: object[] = [];
    const seen: any[] = [];
    for (let next = 0, isClosing = false; !isClosing || next < ticks.length;) {
      if (next === ticks.length) {
        isClosing = isOver;
        for (let more = 0; more < 4; more++) {
          ticks.push({ ...tickOf(ticks.length + 1), ...advice, final: isClosing && more === 3 });
        }
      }
      // Every tick is in flight twice, often to two replicas.
      for (const attempt of await Promise.allSettled(
        [0, 1].map(() => send(any(), id, ticks.slice(next))),
      )) {
        if (attempt.status === 'fulfilled') seen.push(...attempt.value);
        else await sleep(RETRY_MS, failures++);
      }
      next = Math.max(next, ...seen.slice(-8).map(({ seq }) => seq));
      answered++;
    }
    return { id, ticks, seen };
  }
  const feeding = Promise.all(ids.map((id, at) => feed(id, senders[at % senders.length]!)));

  let kills = 0;
  await mayhem(async () => {
    await sleep(200 + 300 * random());
    const at = kills++ % count;
    await replicas[at]!.stop('SIGKILL');
    replicas[at] = await startServer(replicas[at]!.env);
  }).finally(() => (isOver = true));

  const undisturbed = await startApp(t);
  await undisturbed.ok('/search/learners', { id: 'pupil' });
  for (const id of ids) await undisturbed.ok('/search/sessions', sessionOf(id));
  for (const { id, ticks, seen } of await feeding) {
    const expected = (await undisturbed.ok(`/search/sessions/${id}/ticks`, { ticks })).results;
    const fresh = seen.filter(({ replayed }) => !replayed);
    assert.equal(
      new Set(fresh.map(({ seq }) => seq)).size,
      fresh.length,
      'a tick took effect twice',
    );
    for (const answer of fresh) assert.deepEqual(answer, expected[answer.seq - 1]);
    for (const { seq, amount } of seen) assert.equal(amount, expected[seq - 1].amount);
    const traded = expected
      .filter(({ amount }: any) => amount > 0)
      .map(({ seq, amount }: any) => [seq, amount]);
    t.strictSame(
      await storedTrades(any(), id),
      traded,
      `${id}: ${traded.length} trades in ${ticks.length} ticks`,
    );
    t.hasStrict(await any().ok(`/search/sessions/${id}`), {
      status: 'closed',
      filled: 1000,
      value: expected.at(-1).value,
    });
  }
  t.equal(
    (await any().ok('/search/learners/pupil')).outcomes,
    FEEDS / kinds.length,
    'each session taught its learner once',
  );
  t.ok(failures >= kills && answered > 100, `${failures} attempts failed, in ${kills} kills`);
}

async function storedTrades(server: Server, id: string, after = 0): Promise<number[][]> {
  const { trades, next } = await server.ok(
    `/search/sessions/${id}/trades?limit=1000&after=${after}`,
  );
  return [
    ...trades.map(({ seq, amount }: any) => [seq, amount]),
    ...(next ? await storedTrades(server, id, next) : []),
  ];
}

t.test('SQLite, under repeated kill -9', (t) =>
  survive(t, `sqlite:${scratchFolder(t)}/crash.db`, 1, async (killOne) => {
    for (let round = 0; round < KILLS; round++) await killOne();
  }),
);

t.test(
  'two replicas on PostgreSQL, under kill -9 and a crash of the database',
  needsPostgres,
  async (t) => {
    const postgres = await startPostgres();
    await survive(t, await postgres.newDatabase(), 2, async (killOne) => {
      for (let round = 0; round < KILLS; round++) {
        await killOne();
        if (round !== Math.floor((KILLS - 1) / 2)) continue;
        await postgres.crash();
        await postgres.start();
      }
    });
  },
);
