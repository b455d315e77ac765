import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { makeReport } from '../../../src/backtest/backtest.js';
import { formatReport } from '../../../src/backtest/report.js';
import { rowMatch } from '../../../src/backtest/value-types.js';
import { sum } from '../../../src/core/numbers.js';
import { fleetDecision, type FleetDecisionRequest } from '../../../src/index.js';
import { fleetBacktest } from '../../../src/problems/fleet/backtest/backtest.js';
import { billPlan, makePlan } from '../../../src/problems/fleet/backtest/replay.js';
import { listRules } from '../../../src/problems/fleet/backtest/rules.js';
import type { FleetResults } from '../../../src/problems/fleet/backtest/score.js';
import { readTerms } from '../../../src/problems/fleet/read.js';
import { assertNear, property } from '../../support/checks.js';
import { followRoute } from './closed-loop.js';
import { madeUp, rentOf } from './definitions.js';

const prices = { term: 60, rentCost: 10, ownCost: 7 };
const dateOf = (day: number) => new Date(Date.UTC(2031, 0, 1 + day)).toISOString().slice(0, 10);
const daily = (usage: number[]) => [
  'day,used',
  ...usage.map((used, day) => `${dateOf(day)},${used}`),
];

function replay(lines: string[], options: object) {
  return fleetBacktest.run(Buffer.from(lines.join('\n')), { ...prices, ...options }, () => {});
}

async function score(usage: number[], options: object = {}) {
  const results = (await replay(daily(usage), { column: 'used', ...options })).results();
  const totals = Object.fromEntries(results.rules.map(({ rule, total }) => [rule, total!]));
  return { ...(results as FleetResults), totals };
}

async function usageIn(lines: string[], options: object) {
  const read = await replay(lines, options);
  return {
    usage: (read.request() as FleetDecisionRequest).usage,
    remarks: read.file.remarks.join(' '),
  };
}

const series = (length: number) => fc.array(fc.nat(9), { minLength: length, maxLength: length });
const rates = fc.constantFrom([], [{ days: 4, cost: 31 }]);

property(
  t,
  'what comes after a review changes no purchase or bill up to it',
  fc.tuple(series(30), series(12), series(12), rates),
  ([past, future, otherFuture, rentRates]) => {
    const terms = { ...readTerms({ ...prices, rentRates, term: 20, recent: 6 }), review: 3 };
    for (const { buyer } of listRules(terms)) {
      const [known, other] = [future, otherFuture].map((later) => {
        const usage = new Float64Array([...past, ...later]);
        const plan = makePlan(usage, 6, terms, buyer);
        // The ninth review opens day 30, the first of the future.
        return [
          plan.filter(({ after }) => after <= 24),
          [...billPlan(usage.subarray(6), plan, terms).slice(0, 24)],
        ];
      });
      assert.deepEqual(known![0], other![0]);
      known![1]!.forEach((bill, at) => assertNear(bill, other![1]![at]!, 1e-9));
    }
  },
  100,
);

property(
  t,
  'history pays what calling the route at every review pays',
  fc.tuple(
    series(40),
    rates,
    fc.constantFrom({}, { prediction: { point: 0.9, confidence: 0.95 } }, { maxLoss: 200 }),
    fc.boolean(),
    fc.constantFrom(8, undefined),
  ),
  async ([usage, rentRates, extra, hasOffers, recent]) => {
    const term = rentRates.length > 0 ? 40 : 14;
    const sent = {
      rentCost: 10,
      term: undefined,
      ownCost: undefined,
      offers: [
        { name: 'long', term, ownCost: 4 },
        ...(hasOffers ? [{ name: 'short', term: 6, ownCost: 5 }] : []),
      ],
      rentRates,
      recent,
      owned: 1,
      lotSize: 0.5,
      ...extra,
    };
    const { held, owning } = await followRoute(fleetDecision, usage, sent, 8, 3);
    const { totals, hindsightTotal } = await score(usage, { ...sent, review: 3, from: dateOf(8) });
    const rent = rentOf(usage.slice(8), held.slice(8), { ...sent, term });
    assertNear(totals['history']!, sum(owning) + rent, 1e-7);
    assert.ok(hindsightTotal <= Math.min(...Object.values(totals)) + 1e-7);
  },
  25,
);

t.test('each rule pays for a unit only as far as the file goes', async (t) => {
  const { totals, hindsightTotal, notes, cases } = await score([2, 5, 5, 5, 2, 5, 5, 5, 0, 0], {
    recent: 4,
    review: 2,
  });
  t.match(totals, { 'always-rent': 170, 'look-back': 5 * 6 * 7, floor: 2 * 6 * 7 + 90 });
  t.strictSame([hindsightTotal, cases], [170, 3]);
  t.match(notes.join(' '), 'only as far as the file goes');
});

t.test(
  'history beats the look-back where usage falls, and stays close where it does not',
  async (t) => {
    const pointsGained = async (level: (day: number) => number) => {
      const { totals } = await score(madeUp(730, 5, level), {
        term: 365,
        rentCost: 1,
        ownCost: 0.73,
      });
      return (100 * (totals['look-back']! - totals['history']!)) / totals['always-rent']!;
    };
    t.ok((await pointsGained((day) => 500 * 0.6 ** (day / 365))) > 2, 'falling');
    t.ok((await pointsGained((day) => 500 + 150 * Math.cos(day / 58))) > 2, 'seasonal');
    t.ok((await pointsGained((day) => 500 * 0.8 ** Math.floor(day / 150))) > 2, 'stepping down');
    t.ok((await pointsGained((day) => 500 + day)) > -0.3, 'rising');
    t.ok((await pointsGained(() => 500)) > -0.3, 'steady');
  },
);

t.test('the report gives the saving on renting, and scores from --from', async (t) => {
  const { findings, totals, cumulative } = await score(Array(100).fill(4), {
    from: dateOf(40),
  });
  t.equal(totals['always-rent'], 60 * 4 * 10);
  t.match(findings![0], 'saved 30% of the bill (30 to 30%)');
  t.match(cumulative[0]!.time, dateOf(40));
});

t.test('a bill that grows does not widen the interval of the saving on renting', async (t) => {
  const { findings } = await score(madeUp(700, 1, (day) => 100 * 1.003 ** day));
  const [share, low, high] = findings![0]!.match(/-?[\d.]+(?=%| to)/g)!.map(Number);
  t.ok(20 < low! && low! < share! && share! < high! && high! < 30, findings![0]);
});

t.test('a column: gaps repeat the day before, and a longer period takes the mean', async (t) => {
  const read = await usageIn(daily([3, 5, 9, 7, -1, 2]).toSpliced(3, 1), { column: 'used' });
  t.strictSame(read.usage, [3, 5, 5, 7, 0, 2]);
  t.match(read.remarks, /stands in for 1 period.*Negative usage counts as 0, in 1 period/);
  const period = { seconds: 2 * 86_400 };
  t.strictSame((await usageIn(daily([3, 5, 9, 7]), { column: 'used', period })).usage, [4, 8]);
  t.strictSame((await usageIn(['used', '3', '0', '4'], { column: 'used' })).usage, [3, 0, 4]);
});

t.test('a bill: rows are added up, and an hour with none is 0', async (t) => {
  const rows = ['03:00,2', '00:00,1.5', '01:00,4', '00:00,1.5', '01:00,-1', '04:00,1'];
  const bill = ['ChargePeriodStart,ListCost', ...rows.map((row) => `2031-01-01 ${row}`)];
  t.strictSame((await usageIn(bill, { column: 'ListCost', sum: true })).usage, [3, 3, 0, 2, 1]);
});

t.test('rentals: each counts while it is out, and an open one to the end', async (t) => {
  const spans = { start: 'out', end: 'back' };
  const dated = [[0, 3], [1, 1], [2], [2, 6], [4, 5]].map(
    ([out, back]) => `${dateOf(out!)},${back === undefined ? '' : dateOf(back)}`,
  );
  t.strictSame((await usageIn(['out,back', ...dated], spans)).usage, [1, 2, 3, 2, 3, 2]);
  const timed = [
    'out,back',
    '2031-01-01 08:30,2031-01-01 10:00',
    '2031-01-01 09:59,2031-01-01 11:01',
  ];
  t.strictSame((await usageIn(timed, { ...spans, period: { seconds: 3600 } })).usage, [1, 2, 1]);
  const handedOn = [
    'out,back',
    '2031-01-01 09:00,2031-01-02 09:00',
    '2031-01-02 10:00,2031-01-03 10:00',
  ];
  t.strictSame((await usageIn(handedOn, spans)).usage, [1, 1], 'one machine serves both');
  const inBerlin = ['out,back', '2031-03-29,2031-04-01', '2031-03-31,2031-04-02'];
  t.strictSame(
    (await usageIn(inBerlin, { ...spans, timeZone: 'Europe/Berlin' })).usage,
    [1, 1, 2, 1],
  );
});

t.test(
  'each group gets a verdict and a request, and uses nothing outside its own rows',
  async (t) => {
    const rows = (name: string, from: number, to: number) =>
      Array.from({ length: to - from }, (_, at) => `${dateOf(from + at)},${name},${name.length}`);
    const lines = ['day,kind,used', ...rows('old', 0, 30), ...rows('newer', 20, 60)];
    const read = await replay(lines, { column: 'used', group: 'kind' });
    const { groups, verdict } = makeReport(read).results;
    t.strictSame(
      groups!.map(({ name }) => name),
      ['old', 'newer'],
    );
    t.equal(verdict.rule, 'history');
    const requests = read.request() as Record<string, FleetDecisionRequest>;
    t.strictSame(
      Object.values(requests).map(({ usage }) => [usage.length, sum(usage)]),
      [
        [60, 90],
        [60, 200],
      ],
    );
    t.equal((await fleetDecision(requests['newer']!)).buy, 5);
  },
);

t.test('a file too short to score still gives its request', async (t) => {
  const read = await replay(daily([4, 6]), { column: 'used', lotSize: 2 });
  t.strictSame(read.request(), { ...prices, lotSize: 2, usage: [4, 6] });
  t.throws(() => read.results(), /first 5 periods are only history.*--request/);
});

t.test('mistakes are refused with the hint', async (t) => {
  const refuses = (options: object, hint: RegExp, lines = daily([1, 2.5, 3])) =>
    t.rejects(replay(lines, { column: 'used', ...options }), hint);
  await refuses({ term: undefined }, /--term/);
  await refuses({ period: 7 }, /such as 7h or 7d/);
  await refuses({ rentRates: [{ days: 7, cost: 9 }] }, /whole units/);
  await refuses({ column: undefined, start: 'day', end: 'day', sum: true }, /--sum needs --column/);
  await refuses({ from: '2031-01-02' }, /date/, ['used', '1', '2']);
});

t.test('rentals with a quantity and a status', async (t) => {
  const lines = [
    'out,back,status,qty',
    '2031-01-01,2031-01-03,Off hire,2',
    '2031-01-02,,Cancelled,5',
    '2031-01-02,2031-01-04,Off hire,1',
    '2031-01-03,,On hire,3',
  ];
  const spans = { start: 'out', end: 'back', stillOpen: rowMatch.parse('status=On hire') };
  const unaided = await usageIn(lines, spans);
  t.strictSame(unaided.usage, [1, 2, 2]);
  t.match(unaided.remarks, /1 row with no end and the status "Cancelled".*add --units qty/);
  const planned = await usageIn([...lines, '2031-01-03,2031-01-04,Cancelled,1'], spans);
  t.match(planned.remarks, "add --where 'status!=Cancelled'");
  const where = [rowMatch.parse('status!=Cancelled'), rowMatch.parse('status!=Viod')];
  const aided = await usageIn(lines, { ...spans, units: 'qty', where });
  t.strictSame(aided.usage, [2, 3, 4]);
  t.match(aided.remarks, 'No row has "status=Viod".');
  t.notMatch(aided.remarks, /add --/);
  await t.rejects(
    usageIn([...lines, '2031-01-03,,On hire,-1'], { ...spans, units: 'qty' }),
    /Row 6.*whole number/,
  );
});

t.test('the report says what whento and its rival would add now', async (t) => {
  const { findings } = await score(Array(200).fill(7), { owned: 2 });
  t.match(findings!.join(), /To the 2 owned, whento would now add 5, and look-back 5\./);
});

t.test(
  'the report leads with the purchase of the rule that it advises, and its price',
  async (t) => {
    const firstLines = async (usage: number[], options: object = {}) => {
      const report = makeReport(await replay(daily(usage), { column: 'used', ...options }));
      return formatReport(report).split('\n\n')[1]!.replace('\n', ' ');
    };
    t.match(
      await firstLines(Array(200).fill(7), { owned: 2 }),
      /^Today, by the rule look-back, buy 5 units for 60 days, which commits you to 35 a day\. Keep buying/,
    );
    // Every spell of demand ends just after a rule has bought for it.
    const spells = Array.from({ length: 193 }, (_, day) => (day % 61 < 10 ? 7 : 0));
    t.match(
      await firstLines(spells),
      /^Today, by the rule always-rent, buy nothing\. Keep renting/,
    );
    const weeks = Array.from({ length: 900 }, (_, day) => (day % 7 > 4 ? 10 : 64));
    t.match(
      await firstLines(weeks, { term: 30, ownCost: 7.3 }),
      /^Today, by whento's rule, buy 10 units for 30 days, which commits you to 73 a day\. Deploy it/,
    );
  },
);

t.test('one lucky purchase is not many cases', async (t) => {
  // A burst in the first month makes the look-back buy too much, once, for the rest of the file.
  const lucky = Array.from({ length: 390 }, (_, day) =>
    day < 30 && day % 10 === 0 ? 0 : day < 25 ? 9 : 5,
  );
  for (const review of [7, 30, 36]) {
    const { verdict } = await score(lucky, { term: 360, ownCost: 4, review });
    t.ok(verdict.saving > 0 && verdict.low! < 0, JSON.stringify(verdict));
  }
});

t.test('with offers, the rival is the best simple rule on any one of them', async (t) => {
  const offers = [
    { name: 'month', term: 30, ownCost: 8 },
    { name: 'quarter', term: 90, ownCost: 6 },
  ];
  const sent = { term: undefined, ownCost: undefined, offers };
  const { totals, bestSimpleRule, today } = await score(Array(188).fill(5), sent);
  t.strictSame(totals, {
    'always-rent': 9000,
    'look-back:month': 7200,
    'floor:month': 7200,
    'look-back:quarter': 5400,
    'floor:quarter': 5400,
    history: 5400,
  });
  t.equal(bestSimpleRule, 'look-back:quarter');
  t.match(today, [{ pricePerPeriod: 30, purchases: [{ offer: 'quarter', units: 5 }] }]);
});

t.test("known changes shape today's purchase and the request, and not the replay", async (t) => {
  const changes = [{ after: 10, growth: 0.4 }];
  const usage = Array(100).fill(5);
  const [unwarned, warned] = [await score(usage), await score(usage, { changes })];
  t.strictSame(warned.totals, unwarned.totals);
  t.match(warned.findings!.join(' '), 'whento would now add 2,');
  t.match(warned.notes.join(' '), 'count from the end of the file');
  t.match((await replay(daily(usage), { column: 'used', changes })).request(), { changes });
});
