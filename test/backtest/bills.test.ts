/** Cloud bills, through the fleet's backtest. */
import t from 'tap';
import { sum } from '../../src/core/numbers.js';
import { fleetDecision } from '../../src/index.js';
import { fleetBacktest } from '../../src/problems/fleet/backtest/backtest.js';
import { series } from '../table/read.js';
import { csv, replay } from './replay.js';

const HOUR = 3_600_000;
const at = (hour: number) => new Date(Date.UTC(2025, 0, 1) + hour * HOUR).toISOString();
const PLAN = '--term 1y --rent-cost 1 --own-cost 0.73';
const run = (file: string, flags: string) => replay(fleetBacktest, file, `${PLAN} ${flags}`);
const FOCUS = 'ChargePeriodStart,ChargePeriodEnd,ListCost';
const SUMMED = '--column ListCost --sum';

t.test('a cloud bill of daily rows is refused, unless --period is set', async (t) => {
  const days = series(0, 60, 24);
  const bills = [
    [
      csv(
        FOCUS,
        days.map((hour) => [at(hour), at(hour + 24), 120]),
      ),
      SUMMED,
    ],
    [
      csv(
        'ChargePeriodStart,ListCost',
        days.map((hour) => [at(hour).slice(0, 10), 120]),
      ),
      SUMMED,
    ],
    [
      csv(
        'Date,CostInBillingCurrency',
        days.map((hour) => [at(hour).slice(0, 10), 120]),
      ),
      '--column 2',
    ],
  ] as const;
  for (const [file, flags] of bills) {
    await t.rejects(run(file, flags), {
      message: /settle by the hour/,
      errors: [{ pointer: '/period' }],
    });
    t.match((await run(file, `${flags} --period 1d`)).request(), {
      term: 365,
      usage: days.map(() => 120),
    });
    t.strictSame((await run(file, `${flags} --period 1h`)).request().usage, Array(1440).fill(5));
  }
});

t.test('rows that pay for a commitment are no demand', async (t) => {
  const rows = series(0, 72).flatMap((hour) => [
    [at(hour), at(hour + 1), 20, 'Usage', 'Unused'],
    [at(hour), at(hour + 1), 10, 'Usage', 'Used'],
    [at(hour), at(hour + 1), 22, 'Purchase', ''],
  ]);
  const backtest = await run(csv(`${FOCUS},ChargeCategory,CommitmentDiscountStatus`, rows), SUMMED);
  t.equal((await fleetDecision(backtest.request())).buy, 10);
  t.match(backtest.file.remarks.join(' '), 'Skipped 72 rows with CommitmentDiscountStatus=Unused');
});

t.test('an item is spread from its start to its end', async (t) => {
  const header = 'lineItem/UsageStartDate,lineItem/UsageEndDate,lineItem/UnblendedCost';
  const rows = series(0, 30, 24).flatMap((hour) => [
    [at(hour), at(hour + 24), 240],
    [at(hour + 5), at(hour + 7), 0.5],
  ]);
  const usageOf = async (flags: string) =>
    (await run(csv(header, rows), `--column 3 ${flags}`)).request().usage;
  await t.rejects(usageOf('--sum'), /settle by the hour/);
  await t.rejects(usageOf('--period 1d'), /Row 3: another row has the same time/);
  t.strictSame(await usageOf('--sum --period 1d'), Array(30).fill(240.5));
  t.strictSame((await usageOf('--sum --period 1h')).slice(4, 8), [10, 10.25, 10.25, 10]);

  const weeks = series(0, 4, 168).map((hour) => [
    at(hour).slice(0, 10),
    at(hour + 144).slice(0, 10),
    70,
  ]);
  const { usage } = (
    await run(csv('start,end,cost', weeks), '--column cost --sum --period 1d')
  ).request();
  t.strictSame(usage, Array(28).fill(10), 'an end that names the last day');
});

t.test('a monthly item does not carry the bill past its last hour of use', async (t) => {
  const rows = [
    [at(0), at(744), 7.44],
    ...series(0, 240).map((hour) => [at(hour), at(hour + 1), 10]),
  ];
  t.strictSame((await run(csv(FOCUS, rows), SUMMED)).request().usage, Array(240).fill(10.01));
});

t.test('many empty cells, or many missing rows, are a question', async (t) => {
  const days = series(0, 91).map((day) => [at(24 * day).slice(0, 10), day % 7 < 4 ? 100 : '', 1]);
  const header = 'Service,EC2-Instances($),Total costs($)';
  for (const rows of [days, days.filter(([, cost]) => cost)]) {
    const flags = '--column 2 --period 1d';
    await t.rejects(run(csv(header, rows), flags), {
      message: /have no value.*--sum/,
      errors: [{ pointer: '/sum' }],
    });
    const request = (await run(csv(header, rows), `${flags} --sum`)).request();
    t.strictSame([sum(request.usage), (await fleetDecision(request)).buy], [5200, 0]);
  }
});

t.test('an empty quantity is said', async (t) => {
  const file = 'out,back,units\n2025-03-01,2025-03-05,\n2025-03-02,2025-03-06,3';
  const backtest = await run(file, '--start out --end back --units units');
  t.match(backtest.file.remarks.join(' '), 'The quantity is empty in 1 row, and was taken as 1.');
});

t.test('a term may be a length of time, and the report says how long it is', async (t) => {
  const file = csv(
    FOCUS,
    series(0, 24 * 40).map((hour) => [at(hour), at(hour + 1), 10]),
  );
  const withTerm = (term: string) =>
    replay(fleetBacktest, file, `${SUMMED} --rent-cost 1 --own-cost 0.73 --term ${term}`);
  const terms = { '1y': 8760, '365d': 8760, '6mo': 4380, '365': 365 };
  for (const [text, periods] of Object.entries(terms)) {
    t.equal((await withTerm(text)).request().term, periods);
  }
  t.match(
    (await withTerm('365')).results().notes[0],
    'A period is 1 hour, so a term of 365 lasts 15.2 days.',
  );
  t.match(
    (await withTerm('1y')).results().lead,
    'commit 7.3 an hour for 365 days, which covers 10 an hour',
  );
  await t.rejects(withTerm('36m'), /shorter than one period.*12mo/);
  await t.rejects(withTerm('1.5'), { errors: [{ pointer: '/term' }] });
  await t.rejects(run('use\n1\n2', '--column use'), /no dates/);
  const offers = await replay(
    fleetBacktest,
    file,
    `${SUMMED} --rent-cost 1 --offers a:1y:0:0.7,b:90:0:0.9`,
  );
  t.match(offers.request().offers, [{ term: 8760 }, { term: 90 }]);
});

t.test("a bill is dated by its items' own times, whatever dates stand before them", async (t) => {
  const usageOf = async (file: string, flags: string) =>
    (await run(file, `--column cost --sum ${flags}`)).request().usage;
  const cur = csv(
    'identity/TimeInterval,lineItem/UsageStartDate,lineItem/UsageEndDate,cost',
    series(0, 3, 24).map((hour) => [`${at(hour)}/${at(hour + 24)}`, at(hour), at(hour + 24), 48]),
  );
  t.strictSame(await usageOf(cur, '--period 1h'), Array(72).fill(2));
  const azure = csv(
    'servicePeriodStartDate,date,cost',
    series(0, 3 * 120).map((row) => ['2025-01-01', at(24 * Math.floor(row / 120)).slice(0, 10), 1]),
  );
  t.strictSame(await usageOf(azure, '--period 1d'), [120, 120, 120]);
});
