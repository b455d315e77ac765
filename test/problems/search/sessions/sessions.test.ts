import { text } from 'node:stream/consumers';
import t from 'tap';
import { onBothEngines, startApp } from '../../../support/app.js';
import { refused } from '../../../support/checks.js';
import { eventually } from '../../../support/eventually.js';
import { market } from '../../../support/market.js';
import { openStore } from '../../../support/sql.js';
import { pipeline } from '../../../support/streams.js';

onBothEngines(t, async (t, newDatabase) => {
  const databaseUrl = await newDatabase();
  const api = await startApp(t, { databaseUrl });
  let count = 0;
  async function open(changes = {}) {
    const { id } = await api.ok('/search/sessions', {
      id: `s${++count}`,
      ...market,
      quantity: 1000,
      ...changes,
    });
    const path = `/search/sessions/${id}`;
    return {
      path,
      tick: (tick: object) => api.ok(path, tick),
      read: () => api.ok(path),
      trades: async () => (await api.ok(`${path}/trades?limit=1000`)).trades,
    };
  }

  await t.test('a session from birth to deletion', async (t) => {
    const created = await api.post('/search/sessions', { ...market, quantity: 1000 });
    const path = created.headers.get('location')!;
    t.equal(created.status, 201);
    t.match(created.body.id, /^[\da-f-]{36}$/);
    t.hasStrict(created.body, {
      ...market,
      side: 'sell',
      status: 'open',
      filled: 0,
      bestPrice: null,
      lastSeq: 0,
      realizedRatio: null,
    });

    const answers = [];
    for (const price of [60, 72.4, 71, 80]) answers.push(await api.ok(path, { price }));
    answers.push(await api.ok(path, { price: 65, final: true }));
    t.strictSame(
      answers.map(({ seq, amount }) => [seq, amount > 0]),
      [
        [1, false],
        [2, true],
        [3, false],
        [4, true],
        [5, true],
      ],
    );
    const { trades } = await api.ok(`${path}/trades`);
    t.equal(
      trades.reduce((total: number, { amount }: any) => total + amount, 0),
      1000,
    );
    const value = trades.reduce(
      (total: number, { amount, price }: any) => total + amount * price,
      0,
    );
    t.hasStrict(await api.ok(path), {
      status: 'closed',
      filled: 1000,
      remaining: 0,
      value,
      bestPrice: 80,
      lastSeq: 5,
      guaranteeHolds: true,
      realizedRatio: 80 / (value / 1000),
    });
    refused(t, await api.post(path, { price: 70 }), 409, 'session_closed');

    t.equal((await api.send('DELETE', path, '')).status, 204);
    for (const gone of [
      api.get(path),
      api.get(`${path}/trades`),
      api.post(path, { price: 70 }),
      api.delete(path),
    ]) {
      refused(t, await gone, 404, 'not_found');
    }
  });

  await t.test('creating twice is harmless, even at once', async (t) => {
    const body = { id: 'twice', ...market, lotSize: 0.5 };
    const answers = await Promise.all(
      Array.from({ length: 8 }, () => api.post('/search/sessions', body)),
    );
    t.strictSame(
      answers.map(({ status }) => status).sort((a, b) => a - b),
      [...Array(7).fill(200), 201],
    );
    for (const { body: session } of answers) t.strictSame(session, answers[0]!.body);
    t.equal(
      (await api.post('/search/sessions', { side: 'sell', quantity: 1, ...body })).status,
      200,
      'with defaults spelt out',
    );
    refused(t, await api.post('/search/sessions', { ...body, quantity: 2 }), 409, 'id_conflict');
  });

  await t.test('a reused id starts afresh, with its own policy', async (t) => {
    const first = await open({ id: 'reused' });
    await first.tick({ price: 75 });
    await api.delete(first.path);
    const second = await open({ id: 'reused', side: 'buy' });
    t.hasStrict(await second.tick({ price: 99 }), { seq: 1, amount: 0 });
    t.strictSame(await second.trades(), []);
  });

  await t.test('a tick that is not new changes nothing', async (t) => {
    const { path, tick, read } = await open();
    const traded = await tick({ price: 72, seq: 10 });
    await tick({ price: 60, seq: 20 });
    const later = await tick({ price: 80, seq: Number.MAX_SAFE_INTEGER - 1 });
    const before = await read();
    t.strictSame(await tick({ price: 72, seq: 10 }), { ...traded, replayed: true });
    for (const seq of [15, 20]) {
      t.hasStrict(await tick({ price: 99, seq }), {
        amount: 0,
        filled: later.filled,
        replayed: true,
      });
    }
    refused(t, await api.post(path, { price: 73, seq: 10 }), 409, 'seq_conflict', /72, not 73/);
    refused(t, await api.post(path, { price: 60, seq: 20, final: true }), 409, 'seq_conflict');
    t.strictSame(await read(), before);

    const closed = await tick({ price: 61, final: true });
    t.equal(closed.seq, Number.MAX_SAFE_INTEGER);
    t.strictSame(await tick({ price: 61, seq: closed.seq, final: true }), {
      ...closed,
      replayed: true,
    });
    t.strictSame(
      await tick({ price: 72, seq: 10 }),
      { ...traded, replayed: true },
      'as first answered, when it was open',
    );
  });

  await t.test('a feed may number from 0', async (t) => {
    const { tick, trades } = await open();
    t.hasStrict(await tick({ price: 72, seq: 0 }), { replayed: false });
    t.hasStrict(await tick({ price: 72, seq: 0 }), { replayed: true });
    t.hasStrict(await trades(), [{ seq: 0 }]);
  });

  await t.test('only a final tick closes, and it replays even if it traded nothing', async (t) => {
    const { path, tick, trades } = await open();
    t.hasStrict(await tick({ price: 100 }), { remaining: 0, status: 'open' });
    t.hasStrict(await tick({ price: 60, final: true }), { amount: 0, status: 'closed' });
    refused(t, await api.post(path, { price: 61, seq: 2, final: true }), 409, 'seq_conflict');
    t.equal((await trades()).length, 1);
  });

  await t.test('prices outside the bounds', async (t) => {
    const lenient = await open();
    t.hasStrict(await lenient.tick({ price: -36.98 }), { amount: 0, inBounds: false });
    t.hasStrict(await lenient.tick({ price: -5, final: true }), { amount: 1000, value: -5000 });
    t.hasStrict(await lenient.read(), {
      guaranteeHolds: false,
      realizedRatio: null,
      warnings: [{ code: 'price_out_of_bounds' }],
    });
    t.hasStrict(await (await open({ side: 'buy', onOutOfBounds: 'accept' })).tick({ price: 49 }), {
      amount: 1000,
      inBounds: false,
    });
    const strict = await open({ onOutOfBounds: 'reject' });
    refused(t, await api.post(strict.path, { price: 101 }), 400, 'price_out_of_bounds');
    t.hasStrict(await strict.read(), { lastSeq: 0, guaranteeHolds: true });
  });

  await t.test('lots are whole, and printed without noise', async (t) => {
    const { path, read } = await open({ quantity: 2.3, lotSize: 0.1, seed: 'a' });
    const ticks = Array.from({ length: 16 }, (_, at) => ({ price: 68 + at, final: at === 15 }));
    const { results } = await api.ok(`${path}/ticks`, { ticks });
    for (const { amount, filled, remaining } of results) {
      t.match(`${amount} ${filled} ${remaining}`, /^(\d(\.\d)? ?){3}$/);
    }
    t.hasStrict(await read(), {
      filled: 2.3,
      seed: 'a',
      warnings: [{ code: 'guarantee_in_expectation' }],
    });
    refused(
      t,
      await api.post('/search/sessions', { ...market, quantity: 1, lotSize: 0.3 }),
      400,
      'invalid_request',
      /whole number of lots/,
      '/quantity',
    );
  });

  await t.test('a batch is all or nothing, and a bad one never fails its neighbours', async (t) => {
    const [one, other] = [await open({ onOutOfBounds: 'reject' }), await open()];
    const [bad, missing, ...good] = await Promise.all([
      api.post(`${one.path}/ticks`, {
        ticks: [
          { price: 75, seq: 1 },
          { price: 1, seq: 2 },
        ],
      }),
      api.post('/search/sessions/missing', { price: 70 }),
      api.post(one.path, { price: 71, seq: 1 }),
      api.post(other.path, { price: 72 }),
    ]);
    t.strictSame(
      [bad.status < 500, bad.status >= 400, missing.status, ...good.map(({ status }) => status)],
      [true, true, 404, 200, 200],
    );
    t.strictSame(
      (await one.trades()).map(({ price }: any) => price),
      [71],
    );
    refused(
      t,
      await api.post(`${one.path}/ticks`, { ticks: [{ price: 80 }, { price: 1 }] }),
      400,
      'price_out_of_bounds',
      undefined,
      '/ticks/1/price',
    );
    t.hasStrict(await one.read(), { lastSeq: 1, bestPrice: 71 });
  });

  await t.test('duplicates racing through two replicas take effect once', async (t) => {
    const replicas = [api, await startApp(t, { databaseUrl })];
    const { path, trades } = await open();
    for (let seq = 1; seq <= 15; seq++) {
      const answers = await Promise.all(
        [0, 1, 0, 1].map((at) => replicas[at]!.ok(path, { price: 69 + seq, seq })),
      );
      t.equal(answers.filter(({ replayed }) => !replayed).length, 1);
      t.equal(new Set(answers.map(({ amount }) => amount)).size, 1);
    }
    t.equal((await trades()).length, 15);
  });

  await t.test('pipelined ticks keep their order while another replica contends', async (t) => {
    const rival = await startApp(t, { databaseUrl });
    const { path, trades } = await open({ learnerId: (await api.ok('/search/learners', {})).id });
    const ticks = Array.from({ length: 400 }, (_, at) => ({
      price: 70 + at / 50,
      seq: at + 1,
      final: at === 399,
    }));
    await api.ok(path, ticks[0]);
    let answers = '';
    const contending = Promise.all(
      [1, 2, 3].map(() => eventually(async () => (await rival.ok(path, ticks[0])) && answers)),
    );
    answers = await text(pipeline(api.url, path, [...ticks, { price: 99, seq: 401 }]));
    await contending;
    t.strictSame(
      answers.match(/(?<=HTTP\/1.1 )\d+/g),
      [...Array(400).fill('200'), '409'],
      'and every pipelined request gets its answer',
    );
    t.equal((await trades()).length, 400);
  });

  await t.test('storage grows with trades, not ticks, and commits are grouped', async (t) => {
    const fresh = await newDatabase();
    const own = await startApp(t, { databaseUrl: fresh });
    const commits = async () =>
      Number(/commit_seconds_count\{result="ok"\} (\d+)/.exec(await own.ok('/metrics'))![1]);
    for (let id = 0; id < 50; id++) await own.ok('/search/sessions', { id: `g${id}`, ...market });
    const before = await commits();
    await Promise.all(
      Array.from({ length: 50 }, (_, id) =>
        own.app.inject({ method: 'POST', url: `/search/sessions/g${id}`, payload: { price: 72 } }),
      ),
    );
    t.ok((await commits()) - before < 10);
    await own.ok('/search/sessions/g0/ticks', {
      ticks: Array.from({ length: 10_000 }, () => ({ price: 71 })),
    });
    const store = await openStore(fresh);
    t.teardown(() => store.close());
    t.hasStrict(await store.all('SELECT count(*) AS trades FROM trades'), [{ trades: 50 }]);
  });

  await t.test('paging', async (t) => {
    const own = await startApp(t, { databaseUrl: await newDatabase() });
    const ids = ['0', 'A', 'Z', 'a', 'a-b', 'a.b', 'a:b', 'a_b', 'z'];
    for (const id of ids.toReversed()) await own.ok('/search/sessions', { id, ...market });
    await own.ok('/search/sessions/Z/ticks', {
      ticks: Array.from({ length: 1200 }, (_, at) => ({
        price: 70 + at / 100,
        final: at === 1199,
      })),
    });
    async function walk(path: string, field: string) {
      const items = [];
      for (let after = ''; ;) {
        const page = await own.ok(path + after);
        items.push(...page[field]);
        if (page.next === null) return items;
        after = `&after=${page.next}`;
      }
    }
    t.strictSame(
      (await walk('/search/sessions?limit=2', 'sessions')).map(({ id }) => id),
      ids,
    );
    t.strictSame(
      (await walk('/search/sessions?status=closed', 'sessions')).map(({ id }) => id),
      ['Z'],
    );
    t.equal((await walk('/search/sessions?status=open&limit=4', 'sessions')).length, 8);
    t.strictSame(
      (await walk('/search/sessions/Z/trades?limit=400', 'trades')).map(({ seq }) => seq),
      Array.from({ length: 1200 }, (_, at) => at + 1),
    );
  });

  await t.test('old closed sessions go only when asked, and open ones never', async (t) => {
    const [stays, goes] = [await open(), await open()];
    await goes.tick({ price: 70, final: true });
    await startApp(t, { databaseUrl, retainClosedDays: 1 });
    t.equal((await api.get(goes.path)).status, 200);
    await startApp(t, { databaseUrl, retainClosedDays: 1e-9 });
    await eventually(async () => (await api.get(goes.path)).status === 404);
    t.equal((await api.get(stays.path)).status, 200);
  });
});
