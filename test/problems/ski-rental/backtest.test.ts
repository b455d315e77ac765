import { readFileSync } from 'node:fs';
import t from 'tap';
import { Counts } from '../../../src/backtest/intervals.js';
import { normal, seededRandom } from '../../../src/core/random.js';
import { skiRentalPolicy } from '../../../src/index.js';
import { skiRentalBacktest } from '../../../src/problems/ski-rental/backtest/backtest.js';
import { Policies } from '../../../src/problems/ski-rental/backtest/policies.js';
import { RentalReplay } from '../../../src/problems/ski-rental/backtest/replay.js';
import { rentalRules } from '../../../src/problems/ski-rental/backtest/rules.js';
import { loadHighs } from '../../../src/solve/highs.js';
import { byRule, csv, replay } from '../../backtest/replay.js';
import { assertNear } from '../../support/checks.js';
import { readRentals } from '../../table/read.js';

const highs = await loadHighs();
const random = seededRandom(2);
const run = (file: string, flags: string) =>
  replay(skiRentalBacktest, file, `--column days ${flags}`);
const results = async (file: string, flags: string) => (await run(file, flags)).results();
const lengths = (days: number[]) =>
  csv(
    'days,job',
    days.map((each, at) => [each, 'ab'[at % 2]]),
  );

const dateOf = (day: number) => new Date(Date.UTC(2030, 0, 1 + day)).toISOString().slice(0, 10);

/** The policies that were chosen for each rental. */
async function decisions(file: string, freePeriods = 0) {
  const read = readRentals([file], { column: 'days', group: 'job' });
  const policies = new Policies({ buyCost: 10 }, highs);
  const byGroup = new Map(read.observations.map(({ group }) => [group, policies]));
  const settings = { period: 1, freePeriods, confidence: 0.8, ownForecasts: false, learner: true };
  const replay = new RentalReplay(read, byGroup, settings, -Infinity);
  const learner = rentalRules(true, true).at(-1)!;
  return Array.from(replay.cases(new Counts()), (each) =>
    JSON.stringify([
      each.plan.task.forecast.span,
      each.advisers.history.task.forecast,
      learner.play(each).promise,
    ]),
  );
}

t.test('with no dates, changing later rows changes no earlier decision', async (t) => {
  const days = Array.from({ length: 24 }, () => Math.exp(3 + 0.4 * normal(random)));
  const original = await decisions(lengths(days));
  for (const row of [5, 16]) {
    const changed = await decisions(
      lengths(days.map((each, at) => (at < row ? each : each * random()))),
    );
    t.strictSame(changed.slice(0, row + 1), original.slice(0, row + 1));
    t.not(changed.at(-1), original.at(-1), 'though it does change later ones');
  }
  t.match((await results(lengths(days), '--buy-cost 10')).notes, [/taken to end before the next/]);
});

t.test(
  'by the calendar, a decision knows nothing of how long open rentals will last',
  async (t) => {
    const rentals = Array.from({ length: 50 }, (_, at) => ({
      start: at >> 1,
      days: 3 + Math.floor(20 * random() ** 2),
    }));
    const dated = (rows: typeof rentals) =>
      csv(
        'start,days,job',
        rows.map(({ start, days }, at) => [dateOf(start), days, 'ab'[at % 3 && 1]]),
      );
    for (const [today, free] of [
      [14, 0],
      [12, 2],
    ] as const) {
      const extended = rentals.map(({ start, days }) => ({
        start,
        days:
          start + days <= today + free
            ? days
            : Math.max(today - start, 0) + free + 1 + Math.floor(9 * random()),
      }));
      const [original, changed] = [
        await decisions(dated(rentals), free),
        await decisions(dated(extended), free),
      ];
      const made = 2 * (today + 1);
      t.strictSame(changed.slice(0, made), original.slice(0, made));
      t.not(changed.at(-1), original.at(-1), 'though it does change later ones');
    }
  },
);

t.test('rentals that overlap teach each other nothing', async (t) => {
  const file = readFileSync('test/fixtures/tables/overlapping-rentals.csv');
  const flags = '--start start --end end --group project --buy-cost 30';
  const { rules, verdict, notes, groups } = (
    await replay(skiRentalBacktest, file, flags)
  ).results();
  const totalOf = (name: string) => rules.find(({ rule }: any) => rule === name).total;
  t.equal(
    Math.round(
      Math.min(totalOf('always-rent'), totalOf('buy-at-once'), totalOf('break-even')) -
        totalOf('history'),
    ),
    -340,
  );
  t.strictSame(
    [Math.round(verdict.saving), verdict.outcome, notes.length, groups.length],
    [-4340, 'worse', 1, 20],
  );
  t.match(notes[0], 'Each purchase serves only its own rental.');
});

t.test(
  'an open rental is paid for up to the last day, and --from leaves earlier ones unscored',
  async (t) => {
    const file = csv('from,to', ['2030-01-01,', '2030-02-01,2030-02-03', '2030-03-01,2030-03-02']);
    const flags = '--start from --end to --buy-cost 10';
    const all = await replay(skiRentalBacktest, file, flags);
    t.hasStrict(byRule(all.results()), {
      'always-rent': { total: 60 + 2 + 1 },
      'buy-at-once': { total: 30 },
    });
    t.strictSame(all.request().prediction, { samples: [2, 1], stillOpen: [60] });
    const later = await replay(skiRentalBacktest, file, `${flags} --from 2030-02-01`);
    t.hasStrict(later.results(), {
      cases: 2,
      hindsightTotal: 3,
      cumulative: [{ time: '2030-02-01T00:00:00.000Z' }],
    });
    t.strictSame(later.request(), all.request());
    await t.rejects(replay(skiRentalBacktest, file, `${flags} --from 2031-01-01`), {
      code: 'invalid_request',
      message: /earlier --from/,
    });
  },
);

t.test('the request of a very busy desk has its latest 20,000 rentals', async (t) => {
  const days = Array.from({ length: 40_001 }, (_, at) => 1 + (at % 7));
  const file = csv(
    'start,days',
    days.map((each) => [dateOf(0), each]),
  );
  const request: any = (await run(file, '--buy-cost 10')).request();
  t.equal(request.prediction.samples.join(), days.slice(-20_000).join());
});

t.test('free periods may be a length of time, and the algorithm reaches the rule', async (t) => {
  const file = csv('gap_s', [100, 310, 580, 581, 2000]);
  const flags = '--column gap_s --period 280 --free-periods 300s --buy-cost 4';
  const drawn = await replay(skiRentalBacktest, file, flags);
  const fixed = await replay(skiRentalBacktest, file, `${flags} --algorithm deterministic`);
  t.hasStrict(fixed.request(), {
    algorithm: 'deterministic',
    prediction: { samples: [1, 1, 2, 7] },
  });
  t.equal(byRule(fixed.results())['worst-case'].promise, 1.75);
  t.ok(byRule(drawn.results())['worst-case'].promise < 1.5);
  await t.rejects(
    replay(skiRentalBacktest, csv('gap', [400]), flags.replace('_s', '')),
    /as a number of billing days/,
  );
});

t.test('a day of 23 or 25 hours bills as one day, and its hours as they passed', async (t) => {
  const times = [
    ['2024-03-30 12:00', '2024-03-31 12:30'],
    ['2024-10-26 12:00', '2024-10-27 12:00'],
    ['2024-10-27 02:50', '2024-10-27 02:10'],
  ];
  const serial = times.map((pair) => pair.map((time) => Date.parse(`${time}Z`) / 864e5 + 25_569));
  const billed = async (header: string, rows: unknown[][], period: string) => {
    const flags = `--start 1 --end 2 --buy-cost 50 --time-zone Europe/Berlin --period ${period}`;
    const request: any = (await replay(skiRentalBacktest, csv(header, rows), flags)).request();
    return request.prediction.samples;
  };
  for (const rows of [times, serial]) {
    t.strictSame(await billed('out date,in date', rows, '1d'), [2, 1, 1]);
    t.strictSame(await billed('out date,in date', rows, '1h'), [24, 25, 1]);
  }
  t.strictSame(await billed('out,in', serial.slice(0, 2), '1'), [2, 1], 'plain numbers of days');
});

t.test("rentals by hand, with the file's own forecasts in the file's own unit", async (t) => {
  const file = csv('days,low,high', ['120,60,180', '1800,1500,2400', '61,1500,2400']);
  const flags = '--buy-cost 20 --rent-cost 2 --period 60 --lower low --upper high --confidence 0.8';
  const figures = await results(file, flags);
  t.equal(figures.coverage, 2 / 3);
  t.hasStrict(byRule(figures), {
    'break-even': { worstRatio: 1.9, meanRatio: 3.9 / 3 },
    'follow-prediction': { worstRatio: 5, meanShortfall: 16 / 3 },
  });
  await t.rejects(
    results(lengths([3, -1]), '--buy-cost 10'),
    /Row 3: a duration cannot be negative/,
  );
});

t.test('intervals from history cover as stated, and the promise holds', async (t) => {
  const days = Array.from({ length: 4000 }, (_, at) =>
    Math.exp((at % 2 ? 4 : 1) + 0.5 * normal(random)),
  );
  const figures = await results(
    lengths(days),
    '--buy-cost 10 --group job --confidence 0.8 --learner',
  );
  const { forecast, learner, 'worst-case': blind } = byRule(figures);
  t.ok(figures.coverage >= 0.79);
  t.ok(
    forecast.meanRatio < forecast.promise && forecast.promise < blind.promise - 0.2,
    'each group has its own interval',
  );
  t.ok(learner.meanRatio < forecast.meanRatio);
});

t.test('totals and savings by hand, with a price list', async (t) => {
  const prices = '--buy-cost 100 --rent-cost 10 --rent-rates 7:30 --own-cost 1 --group job';
  const figures = await results(lengths([2, 7, 70, 70]), prices);
  const totals = figures.rules.map(({ rule, total }: any) => [rule, Math.round(total)]);
  // Rent first reaches the cost of owning on day 29, when 120 has been paid.
  t.hasStrict(Object.fromEntries(totals), {
    'always-rent': 650,
    'buy-at-once': 549,
    'break-even': 20 + 30 + 2 * (120 + 100 + 42),
  });
  t.equal(figures.bestSimpleRule, 'buy-at-once');
  assertNear(figures.hindsightTotal, 390, 1e-9);
  assertNear(byRule(figures)['always-rent'].saving, -101, 1e-9);
  // One group buys on day 3, and the other on day 8.
  t.equal(Math.round(figures.bestFixedDayTotal), 20 + (20 + 100 + 68) + 30 + (30 + 100 + 63));
  const deterministic = `${prices} --algorithm deterministic --learner`;
  await t.rejects(run(lengths([2, 7]), deterministic), /A learner takes no/);
});

t.test('history comes close to the best fixed day, and beats the simple rules', async (t) => {
  const days = Array.from(
    { length: 3000 },
    () => (random() < 0.6 ? 3 : 60) * Math.exp(0.3 * normal(random)),
  );
  const figures = await results(lengths(days), '--buy-cost 20 --group job');
  const { total, saving } = byRule(figures).history;
  t.ok(total < 1.015 * figures.bestFixedDayTotal && saving > 0.2 * total);
});

t.test('open, abandoned and free cases', async (t) => {
  const file = csv('days,fate', ['50,back', '170,back', '400,out', '0,lost', '60,back']);
  const flags =
    '--buy-cost 10 --period 60 --free-periods 1 --still-open fate=out --abandoned fate=lost';
  const test = await run(file, flags);
  t.hasStrict(test.results(), { cases: 3, abandoned: 1, nonPositive: 0, hindsightTotal: 2 + 6 });
  t.hasStrict(byRule(test.results()), {
    'break-even': { total: 2 + 6 + 9 },
    'buy-at-once': { total: 20 },
    'always-rent': { total: null, meanRatio: 1 },
  });
  t.hasStrict(test.request(), {
    objective: 'shortfall',
    abandonChance: 1 / 3,
    prediction: { samples: [2], stillOpen: [6] },
  });
});

t.test('the printed request is the rule that was tested', async () => {
  const flags = '--buy-cost 10 --rent-credit 0.5 --max-draw-ratio 3';
  const days = [3, 30, 4, 12, 2, 40];
  const before = await run(lengths(days), flags);
  const { curve, guarantee } = await skiRentalPolicy(before.request());
  const six = byRule(before.results()).history;
  const seven = byRule(await results(lengths([...days, 7]), flags)).history;
  assertNear(7 * seven.promise - 6 * six.promise, guarantee.drcr!, 1e-9);
  assertNear(
    7 * seven.meanRatio - 6 * six.meanRatio,
    curve.find(({ days }) => days === 7)!.ratio!,
    1e-9,
  );
});

t.test('past rentals are sent under their own ids', async (t) => {
  const outcomesOf = async (...rows: string[]) =>
    (await run(csv('contract,days', rows), '--buy-cost 9 --body outcomes --id contract')).request();
  t.strictSame(await outcomesOf('C-7,3', 'C-9,12'), {
    outcomes: [
      { id: 'C-7', days: 3 },
      { id: 'C-9', days: 12 },
    ],
  });
  await t.rejects(outcomesOf('C-7,3', 'C-7,12'), /Row 3: row 2 has the id "C-7" too/);
  await t.rejects(outcomesOf('C 7,3'), /Row 2: "C 7" cannot be an id/);
});
