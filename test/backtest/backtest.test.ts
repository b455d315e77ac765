import t from 'tap';
import { summarise } from '../../src/backtest/scores.js';
import { playWindows } from '../../src/backtest/search.js';
import { playSkiRentals } from '../../src/backtest/ski-rental.js';
import { normal, seededRandom } from '../../src/core/random.js';

const random = seededRandom(2);
const observed = (values: number[]) =>
  values.map((value, at) => ({ row: at + 2, value, lower: null, upper: null, group: `${at % 2}` }));
const search = { window: 5, side: 'sell', confidence: 0.8, ownForecasts: false } as const;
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
      play: (values: number[]) => [...playWindows(observed(values), search)],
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
  const cases = [...playWindows(observed([10, 10, 8, 12, 9, -3, 99]), { ...search, window: 2 })];
  t.hasStrict(summarise(cases), { cases: 2, nonPositive: 1, boundsBroke: 2, coverage: null });
  t.hasStrict(byRule(cases), {
    evenly: { meanRatio: 1.2, meanShortfall: (2 + 6) / 2, promise: null },
    'at-once': { worstRatio: 1.5, meanShortfall: 2 },
    'at-the-end': { p95Ratio: 1, meanShortfall: 6 },
  });
  t.throws(() => [...playWindows(observed([1, 2, 3]), search)], /smaller --window/);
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
  t.hasStrict(summarise(playWindows(rows.toSpliced(22, 1), { ...search, ownForecasts: true })), {
    cases: 18,
    intervals: 18,
  });
});

t.test('own forecasts with no window to play are refused', async (t) => {
  const rows = observed(Array(20).fill(70));
  t.throws(
    () => [...playWindows(rows, { ...search, ownForecasts: true })],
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
