import t from 'tap';
import { summarise } from '../../src/backtest/scores.js';
import { normal, seededRandom } from '../../src/core/random.js';
import { skiRentalPolicy } from '../../src/index.js';
import { SkiRentalBacktest } from '../../src/problems/ski-rental/backtest/replay.js';
import { loadHighs } from '../../src/solve/highs.js';
import { assertNear } from '../support/checks.js';
import { playPrices } from '../support/windows.js';

const highs = await loadHighs();
const playSkiRentals = (rows: any[], settings: any) =>
  new SkiRentalBacktest(rows, settings, highs).cases();
const random = seededRandom(2);
const observed = (values: number[]) =>
  values.map((value, at) => ({ row: at + 2, value, lower: null, upper: null, group: `${at % 2}` }));
const search = {
  window: 5,
  side: 'sell',
  confidence: 0.8,
  ownForecasts: false,
  paths: 45,
  halfLife: 15,
} as const;
const rental = {
  buyCost: 10,
  rentCost: 1,
  period: 1,
  confidence: 0.8,
  ownForecasts: false,
  learner: true,
};
const promisesOf = ({ scores }: any) => Object.values<any>(scores).map(({ promise }) => promise);
const byRule = (cases: Iterable<any>) =>
  Object.fromEntries(summarise(cases).rules.map((figures) => [figures.rule, figures]));

t.test('no look-ahead: changing later rows changes no earlier decision', async (t) => {
  let price = 70;
  const prices = Array.from({ length: 400 }, () => (price *= Math.exp(0.02 * normal(random))));
  const days = Array.from({ length: 400 }, () => Math.exp(3 + 0.4 * normal(random)));
  const games = [
    {
      values: prices,
      play: (values: number[]) => [...playPrices(observed(values), search)],
      caseAt: (row: number) => row / 5 - 1,
    },
    {
      values: days,
      play: (values: number[]) => [...playSkiRentals(observed(values), rental)],
      caseAt: (row: number) => row,
    },
  ];
  for (const { values, play, caseAt } of games) {
    const original = play(values);
    for (const row of [10, 115, 300]) {
      const changed = play(values.map((value, at) => (at < row ? value : value * 0.6 * random())));
      t.strictSame(changed.slice(0, caseAt(row)), original.slice(0, caseAt(row)));
      t.strictSame(
        promisesOf(changed[caseAt(row)]),
        promisesOf(original[caseAt(row)]),
        'nor the plan for the changed case itself',
      );
      t.notSame(
        promisesOf(changed.at(-1)),
        promisesOf(original.at(-1)),
        'though it does change later ones',
      );
    }
  }
});

t.test('windows by hand, with one that goes below zero', async (t) => {
  const cases = [...playPrices(observed([10, 10, 8, 12, 9, -3, 99]), { ...search, window: 2 })];
  t.hasStrict(summarise(cases), { cases: 2, nonPositive: 1, boundsBroke: 2, coverage: null });
  t.hasStrict(byRule(cases), {
    evenly: { meanRatio: 1.2, meanShortfall: (2 + 6) / 2, promise: null },
    'at-once': { worstRatio: 1.5, meanShortfall: 2 },
    'at-the-end': { p95Ratio: 1, meanShortfall: 6 },
  });
  t.throws(() => [...playPrices(observed([1, 2, 3]), search)], /smaller --window/);
});

t.test("rentals by hand, with the file's own forecasts in the file's own unit", async (t) => {
  const rows = [
    [120, 60, 180],
    [1800, 1500, 2400],
    [61, 1500, 2400],
  ].map(([value, lower, upper], row) => ({
    row,
    value: value!,
    lower: lower!,
    upper: upper!,
    group: '',
  }));
  const cases = [
    ...playSkiRentals(rows, {
      ...rental,
      buyCost: 20,
      rentCost: 2,
      period: 60,
      ownForecasts: true,
    }),
  ];
  t.equal(summarise(cases).coverage, 2 / 3);
  t.hasStrict(byRule(cases), {
    'break-even': { worstRatio: 1.9, meanRatio: 3.9 / 3 },
    'follow-prediction': { worstRatio: 5, meanShortfall: 16 / 3 },
  });
  t.throws(
    () => [...playSkiRentals(observed([3, -1]), rental)],
    /Row 3: a duration cannot be negative/,
  );
});

t.test("a skipped row does not part windows from the file's own forecasts", async (t) => {
  const rows = observed(Array(100).fill(70)).map((row, at) =>
    at % 5 ? row : { ...row, lower: 69, upper: 71 },
  );
  t.hasStrict(summarise(playPrices(rows.toSpliced(22, 1), { ...search, ownForecasts: true })), {
    cases: 18,
    intervals: 18,
  });
});

t.test('own forecasts with no window to play are refused', async (t) => {
  const rows = observed(Array(20).fill(70));
  t.throws(
    () => [...playPrices(rows, { ...search, ownForecasts: true })],
    /Check --lower and --upper/,
  );
});

t.test('intervals from history cover as stated, and the promise holds', async (t) => {
  const days = Array.from({ length: 4000 }, (_, at) =>
    Math.exp((at % 2 ? 4 : 1) + 0.5 * normal(random)),
  );
  const cases = [...playSkiRentals(observed(days), rental)];
  const { forecast, 'worst-case': blind } = byRule(cases);
  t.ok(summarise(cases).coverage! >= 0.79);
  t.ok(
    forecast!.meanRatio! < forecast!.promise! && forecast!.promise! < blind!.promise! - 0.2,
    'each group has its own interval',
  );
});

const inMoney = { ...rental, learner: false };

t.test('totals and savings by hand, with a price list', async (t) => {
  const prices = { buyCost: 100, rentCost: 10, rentRates: [{ days: 7, cost: 30 }], ownCost: 1 };
  const test = new SkiRentalBacktest(observed([2, 7, 70, 70]), { ...inMoney, ...prices }, highs);
  const cases = [...test.cases()];
  const totals = Object.entries(byRule(cases)).map(([rule, { total }]) => [
    rule,
    Math.round(total!),
  ]);
  // Rent first reaches the cost of owning on day 29, when 120 has been paid.
  t.hasStrict(Object.fromEntries(totals), {
    'always-rent': 650,
    'buy-at-once': 549,
    'break-even': 20 + 30 + 2 * (120 + 100 + 42),
  });
  t.hasStrict(summarise(cases), { bestSimpleRule: 'buy-at-once' });
  assertNear(summarise(cases).hindsightTotal, 390, 1e-9);
  assertNear(byRule(cases)['always-rent']!.saving!, -101, 1e-9);
  // One group buys on day 3, and the other on day 8.
  t.equal(Math.round(test.bestFixedDayTotal()!), 20 + (20 + 100 + 68) + 30 + (30 + 100 + 63));
  t.throws(() => playSkiRentals([], { ...rental, ...prices }), /Leave out --learner/);
});

t.test('history comes close to the best fixed day, and beats the simple rules', async (t) => {
  const days = Array.from(
    { length: 3000 },
    () => (random() < 0.6 ? 3 : 60) * Math.exp(0.3 * normal(random)),
  );
  const test = new SkiRentalBacktest(observed(days), { ...inMoney, buyCost: 20 }, highs);
  const { total, saving } = byRule(test.cases())['history']!;
  t.ok(total! < 1.015 * test.bestFixedDayTotal()! && saving! > 0.2 * total!);
});

t.test('open, abandoned and free cases', async (t) => {
  const fates = [undefined, undefined, 'open', 'abandoned', undefined];
  const rows = observed([50, 170, 400, 0, 60]).map((row, at) => ({
    ...row,
    group: '',
    fate: fates[at] as any,
  }));
  const test = new SkiRentalBacktest(rows, { ...inMoney, period: 60, freePeriods: 1 }, highs);
  const cases = [...test.cases()];
  t.hasStrict(summarise(cases), { cases: 2, abandoned: 1, nonPositive: 0, hindsightTotal: 2 });
  t.hasStrict(byRule(cases), {
    'break-even': { total: 2 + 9 },
    'buy-at-once': { total: 10 },
    'always-rent': { total: null, meanRatio: 1 },
  });
  t.hasStrict(test.requests().get(''), {
    objective: 'shortfall',
    abandonChance: 1 / 3,
    prediction: { samples: [2], stillOpen: [6] },
  });
});

t.test('the printed request is the rule that was tested', async (t) => {
  const settings = { ...inMoney, rentCredit: 0.5, maxDrawRatio: 3 };
  const rows = observed([3, 30, 4, 12, 2, 40, 7]).map((row) => ({ ...row, group: '' }));
  const request = new SkiRentalBacktest(rows.slice(0, -1), settings, highs).requests().get('')!;
  const { curve, guarantee } = await skiRentalPolicy(request);
  t.hasStrict([...playSkiRentals(rows, settings)].at(-1)!.scores['history'], {
    promise: guarantee.drcr,
    ratio: curve.find(({ days }) => days === 7)!.ratio,
  });
});
