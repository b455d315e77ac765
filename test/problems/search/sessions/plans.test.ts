/** Sessions with a deadline, a limit, a schedule, advice or a revised prediction. */
import { mock } from 'node:test';
import t from 'tap';
import { SharedSolver } from '../../../../src/solve/solver.js';
import { onBothEngines, startApp } from '../../../support/app.js';
import { assertAtMost, assertNear, refused } from '../../../support/checks.js';
import { market } from '../../../support/market.js';
import { transports } from '../../../support/streams.js';

const charger = {
  side: 'buy',
  minPrice: -10,
  maxPrice: 30,
  objective: 'shortfall',
  quantity: 20,
  ticks: 5,
  maxPerTick: 8,
};
const nights = [0, 2, -1, 4].map((level) => [20, 9, 4, 6, 15].map((price) => price + level));
const amounts = (answers: any[]) => answers.map(({ amount }) => Number(amount.toFixed(9)));
const codes = ({ warnings = [] }: any) => warnings.map(({ code }: any) => code);

onBothEngines(t, async (t, newDatabase) => {
  const databaseUrl = await newDatabase();
  const api = await startApp(t, { databaseUrl });
  const other = databaseUrl.startsWith('sqlite') ? api : await startApp(t, { databaseUrl });
  async function open(request: object) {
    const created = await api.ok('/search/sessions', request);
    const path = `/search/sessions/${created.id}`;
    let lastSeq = 0;
    const numbered = (tick: any) => {
      lastSeq = tick.seq ?? lastSeq + 1;
      return { ...(typeof tick === 'number' ? { price: tick } : tick), seq: lastSeq };
    };
    const feed = async (...ticks: (number | object)[]) =>
      (await api.ok(`${path}/ticks`, { ticks: ticks.map(numbered) })).results;
    return {
      created,
      path,
      feed,
      read: () => other.ok(path),
      revise: (body: object) => other.send('PUT', `${path}/prediction`, body),
    };
  }

  await t.test('a schedule buys in the cheap ticks, on every transport', async (t) => {
    const request = { ...charger, prediction: { paths: nights, halfLife: 3 } };
    const prices = [21, 10, 5, 7, 16];
    const { created, feed, read } = await open({ id: 'night', ...request });
    t.strictSame([created.prediction, codes(created)], [{ halfLife: 3 }, ['plan_unguarded']]);
    t.equal((await other.post('/search/sessions', { id: 'night', ...request })).status, 200);
    const changed = {
      id: 'night',
      ...request,
      prediction: { paths: nights.toReversed(), halfLife: 3 },
    };
    t.equal((await other.post('/search/sessions', changed)).status, 409);
    t.strictSame(amounts(await feed(...prices)), [0, 4, 8, 8, 0]);
    t.hasStrict(await read(), { status: 'closed', guaranteeHolds: true, realizedShortfall: 0 });
    for (const connect of Object.values(transports)) {
      const stream = await connect(other.url, (await open(request)).created.id);
      prices.forEach((price, at) => stream.send({ seq: at + 1, price }));
      t.strictSame(amounts(await stream.take(5).finally(stream.close)), [0, 4, 8, 8, 0]);
    }
  });

  await t.test(
    'a schedule takes the best bound and the first of a tie, and waits out a spike',
    async (t) => {
      const alike = [
        [25, 18, 9, 5, 7, 16],
        [27, 20, 11, 6, 9, 18],
        [24, 17, 8, 4, 6, 15],
      ];
      const flat = [30, 9, 9, 9, 9, 30];
      for (const [paths, prices, expected] of [
        [alike, [25, -10, 9, 5, 7, 16], [0, 8, 0, 8, 4, 0]],
        [alike, [-10, 50, 50, 5, 7, 16], [8, 0, 0, 8, 4, 0]],
        [alike, [25, 18, 9, 45, 7, 16], [0, 0, 4, 0, 8, 8]],
        [[flat], flat, [0, 8, 8, 4, 0, 0]],
      ] as [number[][], number[], number[]][]) {
        for (const [side, sign, bounds] of [
          ['buy', 1, { minPrice: -10, maxPrice: 50 }],
          ['sell', -1, { minPrice: -50, maxPrice: 10 }],
        ] as const) {
          const mirror = (path: number[]) => path.map((price) => sign * price);
          const prediction = { paths: paths.map(mirror) };
          const { feed } = await open({ ...charger, side, ...bounds, ticks: 6, prediction });
          t.strictSame(amounts(await feed(...mirror(prices))), expected);
        }
      }
    },
  );

  await t.test('the guard leaves no crumb, and trades none', async (t) => {
    const guarded = { ...charger, maxPrice: 40, advised: true };
    const play = async (
      maxShortfall: number,
      maxPerTick: number,
      prices: number[],
      advice: number[],
    ) => {
      const { feed } = await open({ ...guarded, maxShortfall, maxPerTick });
      return amounts(await feed(...prices.map((price, at) => ({ price, advice: advice[at] }))));
    };
    // A last price of −10 would make this advice lose exactly the cap.
    t.strictSame(await play(30, 8, [21, 10, 39, 6, 15], [0, 4, 8, 8, 0]), [0, 4, 8, 8, 0]);
    t.equal((await play(25, 10, [0, 40, 30, 40, 40], [0, 4, 4, 2, 12]))[2], 0);
  });

  await t.test('a cap that no rule can break is taken, and never binds', async (t) => {
    const tight = {
      minPrice: 50,
      maxPrice: 100,
      objective: 'shortfall',
      quantity: 10,
      ticks: 12,
      maxPerTick: 1,
    };
    const prices = [99, 98, ...Array<number>(10).fill(100)];
    const perfect = prices.map((price) => Number(price === 100));
    for (const maxShortfall of [10, 15, 18.4]) {
      const advised = await open({ ...tight, maxShortfall, advised: true });
      t.strictSame([advised.created.shortfall.worst, codes(advised.created)], [10, []]);
      const answers = await advised.feed(
        ...prices.map((price, at) => ({ price, advice: perfect[at] })),
      );
      t.strictSame(amounts(answers), perfect);

      const revised = await open({ ...tight, maxShortfall });
      t.equal((await revised.revise({ prediction: { paths: [prices] } })).body.shortfall.worst, 10);
      t.strictSame(amounts(await revised.feed(...prices)), perfect);
    }
    const once = await open({ minPrice: 50, maxPrice: 100, ticks: 1, maxRobustness: 1.01 });
    t.hasStrict(once.created, { guarantee: { robustness: 1 }, shortfall: { worst: 0 } });

    for (const [terms, lowest] of [
      [tight, 10],
      [{ ...tight, ticks: 2, maxPerTick: undefined }, 18.39398],
    ] as const) {
      const { status, body } = await api.post('/search/sessions', { ...terms, maxShortfall: 9 });
      t.strictSame([status, body.lowestPossible], [422, lowest]);
      t.match(body.detail, `The lowest that whento can keep is ${lowest}.`);
      await open({ ...terms, maxShortfall: lowest });
    }
  });

  await t.test('paths outside the bounds are named, also in a revision', async (t) => {
    const inCents = { paths: nights.map((night) => night.map((price) => 100 * price)) };
    const { created, revise } = await open({ ...charger, maxShortfall: 30, prediction: inCents });
    t.match(created.warnings, [
      { code: 'paths_out_of_bounds', detail: /^20 of the 20 .* same unit/ },
    ]);
    t.strictSame(codes((await revise({ prediction: { paths: nights } })).body), []);
    t.strictSame(codes((await revise({ prediction: inCents })).body), ['paths_out_of_bounds']);
  });

  await t.test('skipping a rejected tick as advised closes the session on time', async (t) => {
    const { path, feed } = await open({ ...market, ticks: 3, onOutOfBounds: 'reject' });
    const { body } = await api.post(path, { price: 1000, seq: 1 });
    const seq = Number(/"seq": (\d+)/.exec(body.detail)![1]);
    t.hasStrict((await feed({ price: 60, seq }, 60)).at(-1), { status: 'closed', remaining: 0 });
  });

  await t.test('the limit and the deadline outrank prices out of bounds', async (t) => {
    t.strictSame(
      amounts(
        await (await open({ ...charger, onOutOfBounds: 'accept' })).feed(-50, 99, 99, 99, 99),
      ),
      [8, 0, 0, 4, 8],
    );
  });

  await t.test('gaps and an early end leave some untraded', async (t) => {
    for (const ticks of [
      [
        { price: 29, seq: 4 },
        { price: 29, seq: 5 },
      ],
      [{ price: 29, final: true }],
      [{ price: 0, seq: 6, final: true }],
    ]) {
      const { feed, read } = await open(charger);
      const traded = ticks[0]!.price === 0 ? 0 : 8 * ticks.length;
      t.equal((await feed(...ticks)).at(-1).filled, traded);
      t.hasStrict(await read(), {
        status: 'closed',
        remaining: 20 - traded,
        guaranteeHolds: false,
        realizedShortfall: null,
      });
    }
  });

  await t.test('lots keep the limit and the deadline', async (t) => {
    for (const seed of ['a', 'b', 'c', 'd']) {
      const { feed } = await open({
        ...charger,
        lotSize: 4,
        seed,
        maxShortfall: 16,
        prediction: { paths: nights },
      });
      const traded = amounts(await feed(3, 12, 25, 1, 28));
      t.ok(
        traded.every((amount) => [0, 4, 8].includes(amount)),
        traded.join(),
      );
      t.equal(
        traded.reduce((a, b) => a + b),
        20,
      );
    }
  });

  await t.test('a guarded trade is replayed as it was, with its time', async (t) => {
    const { feed, path } = await open({
      minPrice: 50,
      maxPrice: 100,
      advised: true,
      maxRobustness: 1.4,
    });
    const tick = { seq: 1, price: 90, advice: 0, time: '2031-03-04T22:00+01:00' };
    const [first] = await feed(tick);
    const least = (90 / 1.4 - 50) / 40;
    t.ok(first.amount >= least && first.amount < least + 1e-8, `${first.amount}`);
    t.equal(first.guarded, true);
    t.strictSame(await other.ok(path, { ...tick, advice: 1 }), { ...first, replayed: true });
    t.hasStrict((await other.ok(`${path}/trades`)).trades, [{ seq: 1, time: tick.time }]);
  });

  await t.test(
    'a revision is followed from the next tick, and a late one is ignored',
    async (t) => {
      const { created, feed, revise, read } = await open(market);
      await feed(60);
      const later = await revise({
        prediction: { lower: 95, upper: 100, confidence: 0.95 },
        revision: 7,
      });
      t.hasStrict(later.body, { revision: 7, prediction: { lower: 95 } });
      assertNear(later.body.guarantee.drcr, created.guarantee.robustness, 1e-9);
      t.strictSame(
        (await revise({ prediction: market.prediction, revision: 6 })).body,
        await read(),
      );
      const unrevised = await open(market);
      t.ok((await feed(72))[0].filled < (await unrevised.feed(72))[0].filled / 2);
      await feed({ price: 60, final: true });
      refused(t, await revise({ prediction: market.prediction }), 409, 'session_closed');
      t.equal((await revise({ prediction: later.body.prediction, revision: 7 })).status, 200);
    },
  );

  await t.test('a revision that ticks overtake starts from where they left off', async (t) => {
    const prices = Array.from({ length: 30 }, (_, at) => 70 + at / 2);
    const request = { ...market, ticks: 30, maxRobustness: 1.6 };
    const body = { prediction: { lower: 96, upper: 100, confidence: 0.95 } };
    for (const [before, after] of [
      [1, 2],
      [4, 20],
    ]) {
      const { feed, revise } = await open(request);
      const answers = await feed(...prices.slice(0, before));
      // These ticks trade while the revision waits for its plan.
      mock.method(
        SharedSolver.prototype,
        'solve',
        async function (this: SharedSolver, ...task: Parameters<SharedSolver['solve']>) {
          answers.push(...(await feed(...prices.slice(before, after))));
          return this.solve(...task);
        },
        { times: 1 },
      );
      t.equal((await revise(body)).body.lastSeq, after);
      answers.push(...(await feed(...prices.slice(after))));

      const calm = await open(request);
      const expected = await calm.feed(...prices.slice(0, after));
      await calm.revise(body);
      expected.push(...(await calm.feed(...prices.slice(after))));
      t.strictSame(amounts(answers), amounts(expected));
      t.equal(
        answers.findIndex((answer: object) => 'guarded' in answer),
        after,
      );
    }
  });

  await t.test('revision numbers do not run past the safe integers', async (t) => {
    const { revise } = await open(market);
    await revise({ prediction: market.prediction, revision: Number.MAX_SAFE_INTEGER });
    refused(t, await revise({ prediction: market.prediction }), 409, 'seq_conflict');
  });

  await t.test(
    'an explanation names the limit and the lots, and drops a void promise',
    async (t) => {
      const { created, feed, read } = await open({ ...charger, lotSize: 4, explain: true });
      t.match(
        created.explanation.summary,
        /at most 8 units per tick.*you do at most.*rounding to lots/,
      );
      await feed({ price: 5, seq: 9, final: true });
      t.match((await read()).explanation.summary, /finish\. Its guarantee no longer holds\.$/);
      const policy = await api.ok('/search/policy', { ...market, steps: 2, explain: true });
      t.match(policy.explanation.summary, `reaches ${policy.ladder[0].price} per unit, `);
      const roundedUp = Math.ceil(10 * policy.ladderShortfall.expected) / 10;
      t.match(policy.explanation.summary, `at most ${roundedUp} per unit`);
    },
  );

  await t.test('no trade is dust', async (t) => {
    const { feed } = await open({
      minPrice: 40,
      maxPrice: 90,
      quantity: 500,
      prediction: { lower: 60, upper: 72, confidence: 0.9 },
    });
    const answers = await feed(72, 80, { price: 65, final: true });
    t.strictSame(
      answers.map(({ amount }: any) => amount),
      [500, 0, 0],
    );
  });

  await t.test('a tick that cannot be a retry says so', async (t) => {
    const { feed } = await open(market);
    await feed({ price: 51, seq: 5000 });
    const answers = await feed(
      { price: 75, seq: 1 },
      { price: 75, seq: 5000 },
      { price: 51, seq: 5000 },
    );
    t.strictSame(answers.map(codes), [['seq_reused'], ['seq_reused'], []]);
    t.strictSame(amounts(answers), [0, 0, 0]);
  });

  await t.test('a rejected final tick says how to close the session', async (t) => {
    const { path } = await open({ ...market, onOutOfBounds: 'reject' });
    refused(
      t,
      await api.post(path, { price: 39, final: true }),
      400,
      'price_out_of_bounds',
      /To close it/,
    );
  });
});

t.test('what cannot be honoured is refused, by name', async (t) => {
  const api = await startApp(t);
  const paths = { paths: nights };
  for (const [changes, pointer] of [
    [{ ticks: undefined }, '/maxPerTick'],
    [{ ticks: 2 }, '/maxPerTick'],
    [{ minPrice: 1, objective: 'ratio' }, '/maxPerTick'],
    [{ minPrice: 1, maxRobustness: 20 }, '/maxRobustness'],
    [{ lotSize: 5 }, '/maxPerTick'],
    [{ advised: true }, '/advised'],
    [{ advised: true, maxShortfall: 20, lotSize: 4 }, '/lotSize'],
    [{ advised: true, maxShortfall: 20, prediction: paths }, '/prediction'],
    [{ ticks: undefined, maxPerTick: undefined, prediction: paths }, '/prediction/paths'],
    [{ prediction: { paths: [...nights, [1, 2]] } }, '/prediction/paths/4'],
    [{ prediction: { quantiles: [{ level: 0.5, value: 5 }] } }, '/prediction/quantiles'],
    [{ prediction: paths, maxShortfall: 14 }, '/maxShortfall'],
  ] as const) {
    const { status, body } = await api.post('/search/sessions', { ...charger, ...changes });
    t.strictSame([status < 500, body.errors?.[0]?.pointer], [true, pointer], body.detail);
  }
});

t.test('a schedule past its limit of cells is refused, and one at the limit is not', async (t) => {
  const api = await startApp(t);
  const create = (quantity: number) =>
    api.post('/search/sessions', {
      ...charger,
      quantity,
      ticks: 1000,
      maxPerTick: 1,
      prediction: { paths: [Array.from({ length: 1000 }, (_, tick) => tick % 24)] },
    });
  t.equal((await create(100)).status, 201);
  refused(t, await create(101), 400, 'invalid_request', /101000.*scheduleCells/);
});

t.test('under a limit, an interval is said to be of several prices', async (t) => {
  const api = await startApp(t);
  const prediction = { lower: 2, upper: 8, confidence: 0.9 };
  const limited = await api.ok('/search/sessions', { ...charger, prediction });
  t.strictSame(codes(limited), ['interval_of_several_prices']);
  t.match(limited.warnings[0].detail, 'the best 3 prices');
  const free = await api.ok('/search/sessions', { ...charger, maxPerTick: undefined, prediction });
  t.strictSame(codes(free), []);
});

t.test('a cap that a position has lost gets a warning, and the safest amount', async (t) => {
  const api = await startApp(t);
  const position = { ...market, maxRobustness: 1.4, filled: 0, value: 0, bestPrice: 100 };
  // At 60 all must go, as a crash to 50 would be worse still. At 80 the cap can be kept.
  const lost = await api.ok('/search/decision', { ...position, price: 60 });
  t.ok(codes(lost).includes('cap_out_of_reach'));
  assertNear(lost.amount, 1, 1e-6);
  assertNear(lost.guarantee.robustness, 100 / 60, 1e-6);
  const kept = await api.ok('/search/decision', { ...position, price: 80 });
  t.notOk(codes(kept).includes('cap_out_of_reach'));
  assertAtMost(kept.guarantee.robustness, 1.4);
});

t.test('rungs are never dust, and sit on the price step', async (t) => {
  const api = await startApp(t);
  const certain = {
    side: 'buy',
    minPrice: 4,
    maxPrice: 30,
    prediction: { point: 6, margin: 0, confidence: 1 },
  };
  t.strictSame((await api.ok('/search/policy', certain)).ladder, [{ price: 6, fraction: 1 }]);
  for (const side of ['sell', 'buy']) {
    const request = {
      side,
      minPrice: 1.2,
      maxPrice: 1.5,
      prediction: { lower: 1.33, upper: 1.39, confidence: 0.9 },
    };
    const { ladder, ladderGuarantee, guarantee } = await api.ok('/search/policy', {
      ...request,
      priceStep: 0.01,
    });
    const prices = ladder.map(({ price }: any) => price);
    t.strictSame(prices, [...new Set(prices.map((price: number) => Number(price.toFixed(2))))]);
    t.ok(ladderGuarantee.drcr > guarantee.drcr && ladderGuarantee.drcr < guarantee.drcr + 0.01);
  }
});
