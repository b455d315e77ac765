import t from 'tap';
import { Counts } from '../../../src/backtest/intervals.js';
import { normal, seededRandom } from '../../../src/core/random.js';
import { skiRentalPolicy } from '../../../src/index.js';
import { skiRentalBacktest } from '../../../src/problems/ski-rental/backtest/backtest.js';
import { RentalReplay } from '../../../src/problems/ski-rental/backtest/replay.js';
import { loadHighs } from '../../../src/solve/highs.js';
import { byRule, csv, replay } from '../../backtest/replay.js';
import { assertNear } from '../../support/checks.js';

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

t.test('no look-ahead: changing later rows changes no earlier decision', async (t) => {
  const days = Array.from({ length: 400 }, () => Math.exp(3 + 0.4 * normal(random)));
  const decisions = (values: number[]) => {
    const rows = values.map((value, row) => ({
      row,
      value,
      lower: null,
      upper: null,
      group: `${row % 2}`,
    }));
    const settings = { period: 1, confidence: 0.8, ownForecasts: false, learner: false };
    const cases = new RentalReplay(rows, { buyCost: 10 }, settings, highs).cases(new Counts());
    return [...cases].map(({ plan, history }) => [plan.task.forecast.span, history.policy]);
  };
  const original = decisions(days);
  for (const row of [10, 115, 300]) {
    const changed = decisions(days.map((value, at) => (at < row ? value : value * 0.6 * random())));
    t.strictSame(changed.slice(0, row + 1), original.slice(0, row + 1));
    t.notSame(changed.at(-1), original.at(-1), 'though it does change later ones');
  }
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
  await t.rejects(run(lengths([2, 7]), `${prices} --learner`), /Leave out --learner/);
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
  t.hasStrict(test.results(), { cases: 2, abandoned: 1, nonPositive: 0, hindsightTotal: 2 });
  t.hasStrict(byRule(test.results()), {
    'break-even': { total: 2 + 9 },
    'buy-at-once': { total: 10 },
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
