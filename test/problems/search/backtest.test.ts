import { readFileSync } from 'node:fs';
import t from 'tap';
import { Counts } from '../../../src/backtest/intervals.js';
import { normal, seededRandom } from '../../../src/core/random.js';
import { attempt, type Problem } from '../../../src/errors.js';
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
    const windows = all.map((prices, at) => ({
      prices,
      interval: { lower: null, upper: null },
      isScored: at > 0,
    }));
    return Array.from(
      planWindows(windows, settings, new Counts()),
      ({ ladder, scheduled, expected }) => JSON.stringify([ladder.curves, scheduled, expected]),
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
    /check --lower and --upper/,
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
    power.slice(0, 500).map((row) => [row, priceIn(row)]),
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

t.test('the session that --request prints trades as the backtest does', async (t) => {
  const api = await startApp(t);
  const [earlier, all] = [power.slice(0, 24 * 9 + 7), power.slice(0, 24 * 10 + 7)];
  const terms = [
    '',
    '--min-price -10 --max-price 50 --max-shortfall 25',
    '--lot-size 0.5 --seed a',
  ];
  const paid = new Set<number>();
  for (const flags of terms) {
    const before = await run(timed(earlier), `${NIGHTS} ${flags}`);
    const after = await results(timed(all), `${NIGHTS} ${flags}`);
    const { id } = await api.ok('/search/sessions', before.request());
    const ticks = all.slice(-12).map((row, at) => ({ seq: at + 1, price: priceIn(row) }));
    await api.ok(`/search/sessions/${id}/ticks`, { ticks });
    const { value } = await api.ok(`/search/sessions/${id}`);
    assertNear(value, byRule(after).paths.total - byRule(before.results()).paths.total, 1e-9);
    paid.add(byRule(after).forecast.total);
  }
  t.equal(paid.size, terms.length, 'each of the terms reaches the rules');
});

t.test('a cap that is out of reach is counted in a replay, and never deployed', async (t) => {
  const api = await startApp(t);
  const week = timed(power.slice(0, 24 * 7));
  const refusalOf = async (flags: string) => {
    const backtest = await run(week, flags);
    return attempt(() => backtest.request()) as Problem;
  };
  const tight = `${NIGHTS} --min-price -10 --max-price 50 --max-shortfall 10`;
  t.match(await results(week, tight), { cases: 5, capsRaised: 5, notes: [/lowest possible cap/] });
  const { code, lowestPossible } = await refusalOf(tight);
  t.equal(code, 'robustness_unreachable');
  const kept = (await run(week, tight.replace(/10$/, `${lowestPossible}`))).request();
  t.equal((await api.post('/search/sessions', kept)).status, 201);

  const both = `${EVENINGS} --min-price 5 --max-price 50 --max-robustness 1 --max-shortfall 1`;
  t.equal((await results(week, both)).capsRaised, 5);
  t.equal((await refusalOf(both)).errors[0]!.pointer, '/maxRobustness');
});

t.test('a rejected price trades only what the deadline forces', async (t) => {
  const file = csv('price', [5, 6, 7, 99, 6, 7]);
  const flags = '--window 3 --min-price 1 --max-price 10';
  t.equal(byRule(await results(file, flags)).paths.total, 7);
  t.equal(byRule(await results(csv('price', [5, 6, 7, 99, 98, 7]), flags)).paths.total, 98);
  t.equal(byRule(await results(file, `${flags} --on-out-of-bounds accept`)).paths.total, 99);
  t.equal(byRule(await results(file, `${flags} --on-out-of-bounds reject`)).paths.total, 7);
});

t.test('rows with a forecast and no price yet are the next window', async (t) => {
  const rows = ['11,10', '19,20', '32,30', '40,40', ',50', ',60'];
  const request = async (count: number) =>
    (await run(csv('price,guess', rows.slice(0, count)), '--window 2 --forecast guess')).request();
  t.strictSame((await request(6)).prediction.paths, [
    [51, 59],
    [52, 60],
  ]);
  await t.rejects(request(5), /End the file with its 2 rows/);
});

t.test('windows too large for paths are judged and deployed by the ladder', async (t) => {
  const api = await startApp(t);
  const file = csv('price', power.slice(0, 2000).map(priceIn));
  const test = await run(file, '--window 1000 --quantity 200 --max-per-tick 1 --paths 1');
  t.match(test.results(), { verdict: { rule: 'forecast' }, notes: [/smaller --window/] });
  t.equal((await api.post('/search/sessions', test.request())).status, 201);
});

t.test('--from scores only later windows, which learn from the earlier ones', async (t) => {
  const file = timed(power.slice(0, 24 * 12));
  const { cumulative } = await results(file, `${NIGHTS} --from 2031-01-09`);
  t.strictSame(
    cumulative.map(({ time }: any) => time.slice(8, 16)),
    ['09T19:00', '10T19:00', '11T19:00'],
  );
  const total = async (rows: string, flags = '') =>
    byRule(await results(rows, `${NIGHTS} ${flags}`)).paths.total;
  const early = await total(timed(power.slice(0, 24 * 8 + 7)));
  assertNear(await total(file, '--from 2031-01-09'), (await total(file)) - early, 1e-9);
});

t.test('however a file writes its times, the paths start at 19:00 local time', async (t) => {
  // A price is 100 × the day + the local hour at which its slot starts.
  const hours = [119, 120, 121];
  const files = [
    ['hour-ending-1-24', 'Price', 4, hours],
    ['rows-exported-twice', 'price', 5, hours],
    ['utc-and-local-columns', 'price', 4, hours],
    ['utc-across-clock-change', 'price --time-zone Europe/Berlin', 7, hours],
    ['serial-date-times', 'price', 4, hours],
    ['settlement-period-1-48', 'Price', 4, [119, 119.5, 120]],
    // This file's prices go by the number of the hour, from 1, and end in a half.
    ['no-header-year-month-day-hour', '5', 4, [120.5, 121.5, 122.5]],
    ['one-day-per-row', 'price', 5, hours],
  ] as const;
  const deploy = (name: string, flags: string) =>
    replay(
      searchBacktest,
      readFileSync(`test/fixtures/tables/${name}`),
      `--ticks 3 --column ${flags}`,
    );
  for (const [name, column, days, first] of files) {
    const { paths } = (await deploy(`${name}.csv`, `${column} --starts-at 19:00`)).request()
      .prediction;
    const expected = Array.from({ length: days }, (_, day) =>
      first.map((price) => price + 100 * day),
    );
    t.strictSame(paths, expected, name);
  }
  const changed = await deploy('hourly-then-15-minutes.csv', 'price --starts-at 19:00');
  t.strictSame(changed.request().prediction.paths.slice(5, 7), [
    [619, 619, 619],
    [719, 719.25, 719.5],
  ]);
  t.match((await deploy('utc-across-clock-change.csv', 'price --starts-at 19:00')).file.remarks, [
    /^Read/,
    /in UTC/,
  ]);
  t.strictSame((await deploy('slots.json', 'price')).request().prediction.paths, [
    [50, 51, 52],
    [53, 54, 50],
  ]);
});

t.test(
  'a day of 23 or 25 hours is left out and counted, and its neighbours are kept',
  async (t) => {
    for (const [midnight, hours] of [
      ['2025-03-27T23:00Z', 119],
      ['2025-10-23T22:00Z', 121],
    ] as const) {
      const rows = Array.from({ length: hours }, (_, at) => [
        new Date(Date.parse(midnight) + at * 3_600_000).toISOString(),
        at,
      ]);
      const test = await run(
        csv('time,price', rows),
        '--ticks 24 --starts-at 00:00 --time-zone Europe/Berlin',
      );
      const firstHours = test.request().prediction.paths.map(([first]: number[]) => first);
      t.strictSame(firstHours, [0, 24, hours - 48, hours - 24]);
      t.match(test.file.remarks.at(-1), /Left out 1 window .*change of the clocks/);
    }
  },
);

t.test('a misleading forecast does not weaken the rule that whento must beat', async (t) => {
  const file = csv(
    'time,price,guess',
    power.map((row) => `${row},${-priceIn(row)}`),
  );
  const without = await results(file, NIGHTS);
  const misled = await results(file, `${NIGHTS} --forecast guess`);
  t.equal(misled.verdict.against, `${without.verdict.against}-unaided`);
  t.equal(
    byRule(misled)[misled.verdict.against].total,
    byRule(without)[without.verdict.against].total,
  );
});
