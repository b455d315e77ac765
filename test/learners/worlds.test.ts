/** What a backend pays that follows a learner with the default settings, knowing only the past. */
import t from 'tap';
import { sum } from '../../src/core/numbers.js';
import { startApp } from '../support/app.js';
import { assertNear } from '../support/checks.js';
import { follow, iso, makeWorld, plainBill, scoreWorld, WORLD_BUY_COST } from './closed-loop.js';

const api = await startApp(t);

for (const [forecaster, allowed] of [
  ['none', 1.02],
  ['useless', 1.03],
  ['drifting', 1.03],
] as const) {
  t.test(`with the forecast "${forecaster}", the bill is near the best fixed day's`, async (t) => {
    const { id, bill, fixedDay } = await scoreWorld(api.ok, forecaster, 1);
    t.ok(bill <= allowed * fixedDay, `${bill / fixedDay}`);
    const { report } = await api.ok(`/ski-rental/learners/${id}`);
    t.hasStrict(report, { rentals: 2500, open: 0, bill });
    const codes = report.warnings.map(({ code }: any) => code);
    t.strictSame(codes, forecaster === 'none' ? [] : ['confidence_misstated']);
  });
}

t.test('a good forecast closes three quarters of the gap to the best day for each', async (t) => {
  const { id, bill, fixedDay, dayForEachJob } = await scoreWorld(api.ok, 'good', 1);
  const closed = (fixedDay - bill) / (fixedDay - dayForEachJob);
  t.ok(closed >= 0.75, `${closed}`);
  const { verdict, cumulative } = (await api.ok(`/ski-rental/learners/${id}`)).report;
  t.hasStrict([verdict.outcome, cumulative.at(-1).saving], ['better', verdict.saving]);
});

t.test('a learner pays what the backtest says, with and without forecasts', async (t) => {
  const rentals = makeWorld('good', 2, 1000);
  const rows = rentals.map(({ start, end, prediction }) =>
    [iso(start), iso(end), prediction!.lower.toFixed(4), prediction!.upper.toFixed(4)].join(),
  );
  const file = Buffer.from(['start,end,low days,high days', ...rows].join('\n'));
  const query = `start=start&end=end&buyCost=${WORLD_BUY_COST}&learner=true&lower=low days&upper=high days&confidence=0.9`;
  const { results } = await api.ok(encodeURI(`/backtests/ski-rental?${query}`), file);

  const plain = rentals.map((rental) => ({ ...rental, prediction: undefined }));
  for (const [rule, sent] of Object.entries({ history: plain, learner: rentals })) {
    await api.ok('/ski-rental/learners', { id: rule, buyCost: WORLD_BUY_COST });
    const buyDays = await follow(api.ok, `/ski-rental/learners/${rule}`, sent);
    const bill = sum(sent.map(({ days }, at) => plainBill(WORLD_BUY_COST, buyDays[at]!, days)));
    const { total } = results.rules.find((each: any) => each.rule === rule);
    t.doesNotThrow(() => assertNear(bill, total, 0.01 * total), `${rule}: ${bill} and ${total}`);
  }
});
