import t from 'tap';
import { sum } from '../../src/core/numbers.js';
import { onBothEngines, startApp } from '../support/app.js';
import { assertNear, refused } from '../support/checks.js';
import { clientOf } from '../support/client.js';
import { DAY_MS, EPOCH, iso } from './closed-loop.js';

const prices = { buyCost: 1400, rentCost: 150, rentRates: [{ days: 7, cost: 450 }], ownCost: 10 };
const onDay = (day: number) => iso(EPOCH + day * DAY_MS);
const daysAgo = (days: number) => iso(Date.now() - days * DAY_MS);
const pastRentals = (lengths: number[]) => ({ outcomes: lengths.map((days) => ({ days })) });
const repeat = <Item>(count: number, items: Item[]) => Array<Item[]>(count).fill(items).flat();
const figures = ({ buyDay, guarantee, shortfall }: any) => ({ buyDay, guarantee, shortfall });

onBothEngines(t, async (t, newDatabase) => {
  const databaseUrl = await newDatabase();
  const api = await startApp(t, { databaseUrl });
  const other = await startApp(t, { databaseUrl });
  const create = async (body: object = { buyCost: 10 }) =>
    `/ski-rental/learners/${(await api.ok('/ski-rental/learners', body)).id}`;
  const end = (path: string, ...outcomes: object[]) => api.post(`${path}/outcomes`, { outcomes });

  await t.test('it decides as the plain route does from all that it has been told', async (t) => {
    for (const terms of [prices, { buyCost: 10, maxRobustness: 1.8, objective: 'ratio' }]) {
      const path = await create(terms);
      const plain = (seed: string, prediction?: object) =>
        api.ok('/ski-rental/decision', { objective: 'shortfall', ...terms, seed, prediction });
      const first = await api.ok(`${path}/decision`, { id: 'a', startedAt: onDay(0) });
      t.strictSame(figures(first), figures(await plain('a')), 'with no history');

      const samples = repeat(30, [1, 2, 3, 5, 41, 90]);
      await api.ok(`${path}/outcomes`, pastRentals(samples));
      await end(path, { id: 'old', days: 12, stillOpen: true });
      const later = await other.ok(`${path}/decision`, { id: 'b', startedAt: onDay(99.5) });
      t.strictSame(figures(later), figures(await plain('b', { samples, stillOpen: [100, 12] })));
      t.hasStrict(later, { seed: 'b', basis: 'history', buyAt: onDay(99.5 + later.buyDay - 1) });
    }
  });

  await t.test('rentals that stay out change the answer as they age', async (t) => {
    const path = await create();
    await api.ok(`${path}/outcomes`, pastRentals([2, 3, 3, 4]));
    for (let at = 0; at < 40; at++) {
      await api.ok(`${path}/decision`, { id: `out-${at}`, startedAt: onDay(0) });
    }
    const decide = (day: number) =>
      api.ok(`${path}/decision`, { startedAt: onDay(day), seed: 'a' });
    t.ok((await decide(1)).buyDay > 4);
    t.equal((await decide(60)).buyDay, 1);
  });

  await t.test('a backdated decision does not hide open rentals from later ones', async (t) => {
    const path = await create();
    await api.ok(`${path}/outcomes`, pastRentals(repeat(200, [2])));
    for (let at = 0; at < 15; at++) {
      await api.ok(`${path}/decision`, { id: `out-${at}`, startedAt: onDay(100) });
    }
    await other.ok(`${path}/decision`, { startedAt: onDay(0) });
    const { ranges } = await other.ok(`${path}/decision`, { startedAt: onDay(200) });
    t.hasStrict(ranges.at(-2), { lower: 100, upper: null });
  });

  await t.test('a prediction is followed until history can know better', async (t) => {
    const path = await create();
    const prediction = { lower: 40, upper: 60, confidence: 0.95 };
    await api.ok(`${path}/decision`, { id: 'long', startedAt: onDay(0), prediction });
    await api.ok(`${path}/decision`, { id: 'short', startedAt: onDay(0.5), prediction });
    await end(path, { id: 'short', days: 1 });
    const decide = () => api.ok(`${path}/decision`, { startedAt: onDay(2), prediction });
    t.equal((await decide()).basis, 'prediction');
    await api.ok(`${path}/outcomes`, pastRentals(repeat(10, [2])));
    t.equal((await decide()).basis, 'history');
  });

  await t.test('a past rental that is still out can only grow longer', async (t) => {
    const path = await create();
    const accepted = async (days: number, stillOpen = true) =>
      (await end(path, { id: 'old', days, stillOpen })).body.accepted;
    t.strictSame([await accepted(3), await accepted(30), await accepted(3)], [1, 1, 0]);
    refused(t, await end(path, { id: 'old', days: 29 }), 409, 'id_conflict', /open after 30 days/);
    t.strictSame([await accepted(31, false), await accepted(40)], [1, 0]);
    t.equal((await api.ok(path)).outcomes, 1);
  });

  await t.test('a single quantile claims no coverage', async (t) => {
    const path = await create();
    const prediction = { quantiles: [{ level: 0.9, value: 45 }] };
    await end(path, ...repeat(20, [{ prediction, days: 45 }]));
    t.notOk((await api.ok(path)).report.coverage);
  });

  await t.test('a stored decision is made once, for every replica', async (t) => {
    const path = await create({ buyCost: 10, periodSeconds: 3600 });
    const body = { id: 'r', prediction: { lower: 5, upper: 12, confidence: 0.8 } };
    const answers = await Promise.all(
      repeat(5, [api, other]).map((replica) => replica.ok(`${path}/decision`, body)),
    );
    const [{ startedAt, buyAt, buyDay }] = answers;
    t.equal(Date.parse(buyAt) - Date.parse(startedAt), (buyDay - 1) * 3_600_000);
    await api.ok(`${path}/outcomes`, pastRentals(repeat(50, [100])));
    await end(path, { id: 'r', days: 3 });
    answers.push(await other.ok(`${path}/decision`, { ...body, seed: 'r' }));
    for (const answer of answers) t.strictSame(answer, answers[0]);
    t.equal((await api.ok(path)).report.rentals, 1);

    refused(t, await api.post(`${path}/decision`, { id: 'r' }), 409, 'id_conflict', /another body/);
    await end(path, { id: 'past', days: 3 });
    refused(t, await api.post(`${path}/decision`, { id: 'past' }), 409, 'id_conflict', /too late/);
  });

  await t.test('a rental that was already out can be decided late, and counts once', async (t) => {
    const path = await create();
    await api.ok(`${path}/outcomes`, pastRentals(repeat(200, [90])));
    const open = { id: 'out', days: 30, stillOpen: true };
    await end(path, open);
    const body = { id: 'out', startedAt: daysAgo(29.5) };
    const decision = await other.ok(`${path}/decision`, body);
    t.strictSame(await api.ok(`${path}/decision`, body), decision);
    t.strictSame((await end(path, open)).body, { accepted: 0, duplicates: 1 });
    const due = await api.ok(`${path}/rentals?status=open&dueTo=${daysAgo(0)}`);
    t.match(due.rentals, [{ id: 'out', buyDay: decision.buyDay }]);

    const next = await api.ok(`${path}/decision`, { seed: 'a' });
    const prediction = { samples: repeat(200, [90]), stillOpen: [30] };
    const plain = await api.ok('/ski-rental/decision', { buyCost: 10, seed: 'a', prediction });
    t.strictSame(figures(next), figures(plain));
  });

  await t.test('a bad time or length is refused by its cause, and changes nothing', async (t) => {
    const path = await create();
    for (const [startedAt, detail] of [
      [daysAgo(-1.1), /over a day ahead/],
      ['2025-02-30T08:00:00Z', /real date/],
      ['2025-02-03T08:00:00', /offset/],
    ] as const) {
      const answer = await api.post(`${path}/decision`, { id: 'a', startedAt });
      refused(t, answer, 400, 'invalid_request', detail, '/startedAt');
    }
    await api.ok(`${path}/decision`, { id: 'a', startedAt: onDay(10) });
    await api.ok(`${path}/decision`, { id: 'b', startedAt: onDay(10) });
    for (const [outcome, detail, field] of [
      [{ id: 'a', endedAt: onDay(9.9) }, /before the rental's start/, 'endedAt'],
      [{ id: 'typo', endedAt: onDay(12) }, /No decision is stored for the id "typo"/, 'id'],
      [{ endedAt: onDay(12) }, /has no id/, 'id'],
      [{ id: 'a' }, /exactly one/, 'days'],
      [{ id: 'a', days: 2, endedAt: onDay(12) }, /exactly one/, 'days'],
      [{ id: 'a', stillOpen: true, endedAt: onDay(12) }, /has no endedAt/, 'endedAt'],
    ] as const) {
      const answer = await end(path, { id: 'b', days: 1 }, outcome);
      refused(t, answer, 400, 'invalid_request', detail, `/outcomes/1/${field}`);
    }
    const twice = await end(path, { id: 'b', days: 1 }, { id: 'b', days: 2 });
    refused(t, twice, 409, 'id_conflict', /after 1 day/, '/outcomes/1/id');
    t.hasStrict(await api.ok(path), { outcomes: 0, report: { open: 2 } });

    const ends = [
      { id: 'a', endedAt: onDay(12.01) },
      { id: 'a', days: 3 },
      { id: 'b', endedAt: onDay(10) },
    ];
    t.strictSame((await end(path, ...ends)).body, { accepted: 2, duplicates: 1 });
    t.strictSame((await end(path, ...ends)).body, { accepted: 0, duplicates: 3 });
    refused(t, await end(path, { id: 'a', days: 2 }), 409, 'id_conflict', /after 3 days, not 2/);
  });

  await t.test('the list and the report are in money, and a deletion leaves both', async (t) => {
    const path = await create(prices);
    t.strictSame((await api.ok(path)).report, {
      rentals: 0,
      open: 0,
      bill: 0,
      hindsight: 0,
      warnings: [],
    });
    await api.ok(`${path}/outcomes`, pastRentals(repeat(40, [2, 7, 300])));
    const starts = {
      a: daysAgo(100),
      b: daysAgo(50),
      c: daysAgo(9.5),
      d: daysAgo(2.5),
      e: daysAgo(-0.5),
    };
    for (const [id, startedAt] of Object.entries(starts)) {
      t.equal((await api.ok(`${path}/decision`, { id, startedAt })).buyDay, 8);
    }
    await end(path, { id: 'a', days: 70 }, { id: 'b', days: 2 });

    // A week costs 450. On day 8 the machine is bought, and then costs 10 a day.
    const bills = [450 + 1400 + 630, 300, 450 + 1400 + 30, 450, 0];
    const { rentals } = await other.ok(`${path}/rentals`);
    t.strictSame(
      rentals.map(
        ({ id, status, days, bill }: any) => `${id} ${status} ${days} ${Math.round(bill)}`,
      ),
      ['a ended 70', 'b ended 2', 'c open 10', 'd open 3', 'e open 0'].map(
        (text, at) => `${text} ${bills[at]}`,
      ),
    );
    const { report } = await other.ok(path);
    t.hasStrict(report, { rentals: 5, open: 3, verdict: { rule: 'learner', outcome: 'unclear' } });
    t.match(report.summary, /a verdict needs cases from 10 different times, and this record has 5/);
    assertNear(report.bill, sum(bills), 1e-6);
    assertNear(report.hindsight, 2100 + 300 + 900 + 450, 1e-6);

    const ids = async (query: string) =>
      (await api.ok(`${path}/rentals?${query}`)).rentals.map(({ id }: any) => id).join();
    t.equal(await ids(`status=open&dueTo=${daysAgo(0)}`), 'c');
    t.equal(await ids(`dueFrom=${rentals[1].buyAt}&dueTo=${rentals[3].buyAt}`), 'b,c,d');
    t.equal(await ids('status=ended'), 'a,b');
    t.equal((await api.ok(`${path}/rentals?limit=2&after=a`)).next, 'c');

    t.equal((await api.delete(`${path}/rentals/c`)).status, 204);
    refused(t, await api.delete(`${path}/rentals/c`), 404, 'not_found', /no rental/);
    t.equal(await ids(''), 'a,b,d,e');
    assertNear((await other.ok(path)).report.bill, sum(bills) - bills[2]!, 1e-6);
  });

  await t.test('a deleted rental leaves the history of every replica at once', async (t) => {
    const path = await create();
    await api.ok(`${path}/outcomes`, pastRentals(repeat(100, [3])));
    await end(path, { id: 'typo', days: 3000 });
    const longest = async () => (await other.ok(`${path}/decision`, {})).ranges.at(-2).upper;
    t.equal(await longest(), 3000);
    await api.delete(`${path}/rentals/typo`);
    t.equal(await longest(), 3);
  });

  await t.test(
    'coverage counts open rentals, and does not favour those that end early',
    async (t) => {
      const path = await create();
      const prediction = { lower: 1, upper: 10, confidence: 0.5 };
      // One starts each day. Every other one ends after a day, and the rest are still out.
      for (let age = 40; age > 0; age--) {
        await api.ok(`${path}/decision`, {
          id: `r${age}`,
          startedAt: daysAgo(age - 0.5),
          prediction,
        });
        if (age % 2) await end(path, { id: `r${age}`, days: 1 });
      }
      const { coverage, warnings } = (await api.ok(path)).report;
      t.hasStrict(coverage, { forecasts: 30, stated: 0.5, seen: 0.5 });
      t.strictSame(warnings, []);
    },
  );

  await t.test(
    'a confident forecast that keeps missing is reported, and is not followed',
    async (t) => {
      const path = await create();
      const prediction = { lower: 1, upper: 3, confidence: 0.9 };
      for (let at = 0; at < 30; at++) {
        await api.ok(`${path}/decision`, { id: `r${at}`, prediction });
        await end(path, { id: `r${at}`, days: 50 });
      }
      const { coverage, warnings } = (await api.ok(path)).report;
      t.hasStrict(coverage, { forecasts: 30, seen: 0, low: 0 });
      assertNear(coverage.high, 0.0827, 1e-4);
      t.match(warnings, [
        { code: 'confidence_misstated', detail: /claim to hold 90%.*Of 30, 0% did/ },
      ]);
      t.hasStrict(await api.ok(`${path}/decision`, { prediction }), {
        buyDay: 1,
        basis: 'history',
      });
    },
  );

  await t.test('the context tells a forecast to trust from one to ignore', async (t) => {
    const path = await create();
    const short = { lower: 1, upper: 2, confidence: 0.99 };
    const long = { lower: 50, upper: 90, confidence: 0.99 };
    const outcomes = repeat(40, [
      { context: [0], prediction: short, days: 1 },
      { context: [0], prediction: long, days: 60 },
      { context: [1], prediction: short, days: 60 },
      { context: [1], prediction: short, days: 60 },
    ]);
    await end(path, ...outcomes);
    const decide = (context: number[]) =>
      api.ok(`${path}/decision`, { prediction: short, context, seed: 'a' });
    t.equal((await decide([0])).basis, 'prediction');
    t.not((await decide([1])).basis, 'prediction');
  });

  await t.test(
    "the paper's methods keep books too, and learn from the stored prediction",
    async (t) => {
      const settings = { buyCost: 10, maxDays: 40, method: 'epsilon-net' };
      const [stored, told] = [await create(settings), await create(settings)];
      const prediction = { lower: 5, upper: 12, confidence: 0.8 };
      await api.ok(`${stored}/decision`, { id: 'a', prediction });
      await end(stored, { id: 'a', days: 30 });
      await end(told, { prediction, days: 30 });
      const { meanRatio, baselines } = await api.ok(told);
      t.hasStrict(await api.ok(stored), {
        meanRatio,
        baselines,
        usesHistory: false,
        report: { rentals: 1 },
      });
      for (const extra of [{ ownCost: 0.1 }, { objective: 'shortfall' }, { maxDrawRatio: 3 }]) {
        const answer = await api.post('/ski-rental/learners', { ...settings, ...extra });
        refused(
          t,
          answer,
          400,
          'unsupported_option',
          /paper's methods/,
          `/${Object.keys(extra)[0]}`,
        );
      }
    },
  );

  await t.test('a new learner of the same id has none of the old rentals', async (t) => {
    const body = { id: 'reborn', buyCost: 10 };
    const path = await create(body);
    await api.ok(`${path}/outcomes`, pastRentals(repeat(20, [99])));
    t.equal((await api.ok(`${path}/decision`, { id: 'a' })).buyDay, 1);
    await other.delete(path);
    await create(body);
    t.not((await api.ok(`${path}/decision`, { id: 'a' })).buyDay, 1);
  });
});

t.test('a key that only reads may ask a learner, but store no rental', async (t) => {
  const { url } = await startApp(t, {
    apiKeys: [{ name: 'desk', key: 'writes' }],
    readKeys: [{ name: 'desk', key: 'reads' }],
  });
  const [writer, reader] = ['writes', 'reads'].map((key) =>
    clientOf(url, { authorization: `Bearer ${key}` }),
  );
  await writer!.ok('/ski-rental/learners', { id: 'lifts', buyCost: 10 });
  const path = '/ski-rental/learners/lifts';
  t.equal((await reader!.post(`${path}/decision`, {})).status, 200);
  refused(t, await reader!.post(`${path}/decision`, { id: 'a' }), 403, 'read_only_key');
  t.strictSame((await reader!.ok(`${path}/rentals`)).rentals, []);
});
