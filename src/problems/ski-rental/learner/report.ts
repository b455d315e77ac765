/** A learner's report: what each rental has cost, and whether following the learner has paid. */
import type * as api from '../../../../schemas/index.js';
import { percent } from '../../../answers/wording.js';
import { type Case, compareRules, type Rule } from '../../../backtest/compare.js';
import { sum } from '../../../core/numbers.js';
import { shareInterval } from '../../../core/statistics.js';
import { warningsFrom } from '../../../errors.js';
import { readInstant } from '../../../input/instant.js';
import type { Sql } from '../../../store/database.js';
import { readPage } from '../../../store/page.js';
import { judgeable, type KnownRental } from '../history/forecasts.js';
import { bestFor, billFor, costModel } from '../maths/prices/costs.js';
import { RULE_DESCRIPTIONS, type SimpleRule, simpleRules } from '../maths/simple-rules.js';
import type { SkiRentalTask } from '../maths/task.js';
import { readSkiRental } from '../read.js';
import { rentalAt } from './rental.js';
import { latestRentals, listRentals, type RentalRow } from './rows.js';
import { type RentalLearner, termsOf } from './settings.js';

interface ServedCase extends Case {
  days: number;
  buyDay: number;
}

const RENTALS_PER_READ = 250;

export async function pageOfRentals(
  sql: Sql,
  { uid, settings }: RentalLearner,
  query: api.RentalsQuery,
): Promise<api.RentalPage> {
  const { status, dueFrom, dueTo } = query;
  const from = dueFrom === undefined ? undefined : readInstant(dueFrom, 'dueFrom');
  const to = dueTo === undefined ? undefined : readInstant(dueTo, 'dueTo');
  const { task } = readSkiRental(termsOf(settings));
  const now = Date.now();
  const { items, ...paging } = await readPage(query, {
    rowsPerRead: RENTALS_PER_READ,
    rowsAfter: (id, count) => listRentals(sql, uid, { status, from, to }, id, count),
    parse: (row) => rentalBody(task, row, rentalAt(settings, row, now)),
  });
  return { rentals: items, ...paging };
}

export async function reportOn(
  sql: Sql,
  { uid, settings }: RentalLearner,
): Promise<api.RentalReport> {
  const { task } = readSkiRental(termsOf(settings));
  const costs = costModel(task.prices);
  const rows = await latestRentals(sql, uid);
  const now = Date.now();
  const rentals = rows.map((row) => rentalAt(settings, row, now));

  const cases: ServedCase[] = [];
  let open = 0;
  rows.forEach(({ started_at: time, buy_day: buyDay, is_open: isOpen }, at) => {
    if (time === null) return;
    const { days } = rentals[at]!;
    cases.push({
      time,
      days,
      buyDay: buyDay ?? Infinity,
      best: task.goal.unit * bestFor(costs, days),
    });
    open += isOpen;
  });
  cases.sort((a, b) => a.time! - b.time!);
  const coverage = coverageOf(rentals);
  return {
    rentals: cases.length,
    open,
    bill: sum(cases.map(({ buyDay, days }) => task.goal.unit * billFor(costs, buyDay, days))),
    hindsight: sum(cases.map(({ best }) => best)),
    ...(cases.length > 0 && judgeCases(task, cases)),
    coverage,
    warnings: warningsFrom({ confidence_misstated: coverage && describeMisstatement(coverage) }),
  };
}

function rentalBody(task: SkiRentalTask, row: RentalRow, { days }: KnownRental): api.StoredRental {
  return {
    id: row.id,
    status: row.is_open ? 'open' : 'ended',
    startedAt: new Date(row.started_at!).toISOString(),
    buyDay: row.buy_day,
    buyAt: row.buy_at === null ? null : new Date(row.buy_at).toISOString(),
    days,
    bill: task.goal.unit * billFor(costModel(task.prices), row.buy_day ?? Infinity, days),
  };
}

function judgeCases(
  task: SkiRentalTask,
  cases: ServedCase[],
): Pick<api.RentalReport, 'verdict' | 'summary' | 'cumulative'> {
  const costs = costModel(task.prices);
  const buyingOn =
    (dayOf: (each: ServedCase) => number): Rule<ServedCase>['play'] =>
    (each) => ({ cost: task.goal.unit * billFor(costs, dayOf(each), each.days) });
  const rivals = Object.entries(simpleRules(task)).map(([name, { runs }]) => ({
    name,
    baselineDescription: RULE_DESCRIPTIONS[name as SimpleRule],
    play: buyingOn(() => runs[0]?.day ?? Infinity),
  }));
  const rules = [{ name: 'learner', play: buyingOn(({ buyDay }) => buyDay) }, ...rivals];
  const trial = { own: 'learner', rules, cases, count: cases.length, evidence: 'this record' };
  const { verdict, summary, cumulative } = compareRules(trial, () => {});
  return { verdict, summary, cumulative };
}

/** An interval has held or missed once its rental ends, or outlasts its last bound. */
function coverageOf(rentals: readonly KnownRental[]): api.Coverage | undefined {
  // A single quantile spans nothing, and so claims no confidence.
  const claims = rentals.filter(({ forecast }) => forecast && forecast.confidence > 0);
  const judged = judgeable(claims, ({ lower, upper }) => upper ?? lower - 1);
  const forecasts = judged.length;
  if (forecasts === 0) return undefined;
  const held = judged.filter(
    ({ days, forecast: { lower, upper } }) => days >= lower && days <= (upper ?? Infinity),
  );
  const stated = sum(judged.map(({ forecast }) => forecast.confidence)) / forecasts;
  return {
    forecasts,
    stated,
    seen: held.length / forecasts,
    ...shareInterval(held.length, forecasts),
  };
}

function describeMisstatement({
  forecasts,
  stated,
  seen,
  low,
  high,
}: api.Coverage): string | false {
  if (stated >= low - 1e-9 && stated <= high + 1e-9) return false;
  const verdict =
    stated > high ? 'Widen them, or state a lower confidence.' : 'They could be narrower.';
  return `The predictions claim to hold ${percent(stated)} of the time. Of ${forecasts}, ${percent(seen)} did (${percent(low)} to ${percent(high)}). ${verdict}`;
}
