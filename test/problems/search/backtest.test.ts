import { readFileSync } from 'node:fs';
import t from 'tap';
import { Counts } from '../../../src/backtest/intervals.js';
import { normal, seededRandom } from '../../../src/core/random.js';
import { searchBacktest } from '../../../src/problems/search/backtest/backtest.js';
import { planWindows } from '../../../src/problems/search/backtest/replay.js';
import { byRule, csv, replay } from '../../backtest/replay.js';
import { startApp } from '../../support/app.js';
import { assertNear } from '../../support/checks.js';

const run = (file: string, flags: string) =>
  replay(searchBacktest, file, `--column price ${flags}`);
const results = async (file: string, flags: string) => (await run(file, flags)).results();
const power = readFileSync('examples/power.csv', 'utf8').trim().split('\n').slice(1);
const timed = (rows: string[]) => csv('time,price', rows);
const priceIn = (row: string) => Number(row.split(',')[1]);
const EVENINGS = '--ticks 12 --starts-at 19:00 --side buy --quantity 40';
const NIGHTS = `${EVENINGS} --max-per-tick 11`;

t.test('no look-ahead: changing later prices changes no earlier plan', async (t) => {
  const random = seededRandom(2);
  let price = 70;
  const walk = Array.from({ length: 40 }, () =>
    Array.from({ length: 5 }, () => (price *= Math.exp(0.02 * normal(random)))),
  );
  const settings = {
    window: 5,
    side: 'sell',
    confidence: 0.8,
    ownForecasts: false,
    paths: 45,
    halfLife: 15,
  } as const;
  const plans = (all: number[][]) => {
    const windows = all.map((prices) => ({ prices, interval: { lower: null, upper: null } }));
    return Array.from(planWindows(windows, settings, new Counts()), ({ ladder, timed }) =>
      JSON.stringify([ladder.curves, timed]),
    );
  };
  const original = plans(walk);
  for (const first of [2, 23]) {
    const changed = plans(
      walk.map((prices, at) => (at < first ? prices : prices.map((each) => each * random()))),
    );
    // The first window has no plan, so these end with the plan for the first changed window.
    t.strictSame(changed.slice(0, first), original.slice(0, first));
    t.not(changed[first], original[first], 'though it does change the next');
  }
});

t.test('windows by hand, with one that goes below zero', async (t) => {
  const figures = await results(csv('price', [10, 10, 8, 12, 9, -3, 99]), '--window 2');
  t.hasStrict(figures, { cases: 2, nonPositive: 1, boundsBroke: 2, coverage: null });
  t.hasStrict(byRule(figures), {
    evenly: { meanRatio: 1.2, meanShortfall: (2 + 6) / 2, promise: null },
    'at-once': { worstRatio: 1.5, meanShortfall: 2 },
    'at-the-end': { p95Ratio: 1, meanShortfall: 6 },
  });
  await t.rejects(results(csv('price', [1, 2, 3]), '--window 5'), /smaller --window/);
});

t.test("a skipped row does not part windows from the file's own forecasts", async (t) => {
  const flags = '--window 5 --lower low --upper high --confidence 0.8';
  const rows = Array.from({ length: 100 }, (_, at) => (at % 5 ? '70,,' : '70,69,71'));
  t.hasStrict(await results(csv('price,low,high', rows.toSpliced(22, 1)), flags), {
    cases: 18,
    intervals: 18,
  });
  await t.rejects(
    results(csv('price,low,high', rows.slice(0, 20).fill('70,,', 1)), flags),
    /Check --lower and --upper/,
  );
});

t.test('the simple rules by hand, under a limit', async (t) => {
  const figures = await results(
    csv('price', [1, 5, 3, 2, 9, 0, 6, -3]),
    '--window 4 --quantity 3 --max-per-tick 2',
  );
  t.equal(figures.hindsightTotal, 2 * 9 + 6);
  const totals = { evenly: 9, 'at-once': 18, 'at-the-end': 0, 'usual-ticks': 6, 're-sort': 24 };
  for (const [name, total] of Object.entries(totals)) {
    assertNear(byRule(figures)[name].total, total, 1e-9, name);
  }
});

t.test('a perfect point forecast loses nothing', async (t) => {
  const file = csv(
    'time,price,expected',
    power.map((row) => [row, priceIn(row)]),
  );
  const rules = byRule(await results(file, `${NIGHTS} --forecast expected`));
  for (const name of ['paths', 'usual-ticks', 're-sort']) t.ok(rules[name].meanShortfall < 0.01);
});

t.test('windows keep to their time of day when a row is missing', async (t) => {
  const whole = (await run(timed(power.slice(0, 240)), NIGHTS)).request();
  const holed = await run(timed(power.slice(0, 240).toSpliced(24 * 3 + 2, 1)), NIGHTS);
  t.equal(holed.results().leftOut, 1);
  t.strictSame(holed.request().prediction.paths, whole.prediction.paths.toSpliced(2, 1));
  await t.rejects(results(timed(power), '--ticks 12 --starts-at 00:30'), /No row is at the time/);
});

t.test(
  'the session that --request prints trades as the backtest does, within its cap',
  async (t) => {
    const api = await startApp(t);
    const [earlier, all] = [power.slice(0, 24 * 9 + 7), power.slice(0, 24 * 10 + 7)];
    for (const cap of ['', '--max-shortfall 1']) {
      const before = await run(timed(earlier), `${NIGHTS} ${cap}`);
      const after = await results(timed(all), `${NIGHTS} ${cap}`);
      const { id } = await api.ok('/search/sessions', before.request());
      const ticks = all.slice(-12).map((row) => ({ price: priceIn(row) }));
      await api.ok(`/search/sessions/${id}/ticks`, { ticks });
      const { value } = await api.ok(`/search/sessions/${id}`);
      assertNear(value, byRule(after).paths.total - byRule(before.results()).paths.total, 1e-9);
      t.equal(after.capsRaised, cap ? after.cases : 0);
    }
  },
);

t.test(
  'two caps that are out of reach together are both kept, as low as they can be',
  async (t) => {
    const api = await startApp(t);
    const { guarantee } = await api.ok('/search/policy', {
      side: 'buy',
      minPrice: 5,
      maxPrice: 50,
    });
    for (const cap of [1, 1.01 * guarantee.robustness]) {
      const flags = `${EVENINGS} --min-price 5 --max-price 50 --max-robustness ${cap} --max-shortfall 1`;
      const request = (await run(timed(power), flags)).request();
      assertNear(request.maxRobustness, Math.max(cap, guarantee.robustness), 1e-6);
      t.equal((await api.post('/search/sessions', request)).status, 201);
      const tighter = { ...request, maxShortfall: 0.999 * request.maxShortfall };
      t.equal((await api.post('/search/sessions', tighter)).status, 422);
    }
  },
);
