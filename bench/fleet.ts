/** The fleet: how long a new request takes, and what the rules save on usage of several shapes. */
import { sum } from '../dist/src/core/numbers.js';
import { normal, type Random, seededRandom } from '../dist/src/core/random.js';
import { meanInterval, seriesInterval } from '../dist/src/core/statistics.js';
import { fleetDecision } from '../dist/src/index.js';
import { limits } from '../dist/src/limits.js';
import {
  billPlan,
  type Buyer,
  makePlan,
  type ReplayTerms,
} from '../dist/src/problems/fleet/backtest/replay.js';
import { buyByCalendar, listRules } from '../dist/src/problems/fleet/backtest/rules.js';
import { lookBackOf } from '../dist/src/problems/fleet/maths/terms.js';
import { readTerms } from '../dist/src/problems/fleet/read.js';
import { DATA, readTable, toRows } from './results/data.js';
import { full, median, printTable } from './tools.js';

const DAYS = 3 * 365;
const WEEK = 168;
const SERIES = full(30, 2);
const plan = { rentCost: 1, ownCost: 0.73 };

/** Through the library, so that checking, hashing and the trip to a worker all count. */
export async function fleetSpeed() {
  const random = seededRandom(1);
  const noisy = (length: number) => Array.from({ length }, () => 100 + 10 * random());
  const rentRates = [2, 3, 7, 14, 28, 30, 91, 365].map((days) => ({ days, cost: days ** 0.9 }));
  const longest = { term: limits.usagePeriods, recent: limits.usagePeriods };
  const levels = Math.floor(limits.layerWork / limits.usagePeriods / (1 + rentRates.length));
  // Nearly every period needs every layer, which is the most work for the rates.
  const dense = () =>
    noisy(limits.usagePeriods).map((_, at) => (at < levels ? at : levels - 1) + 1);
  const calendar = () => ({
    usage: noisy(24 * DAYS),
    term: undefined,
    ownCost: undefined,
    offers: [
      { name: 'one year', term: 8760, ownCost: 0.73 },
      { name: 'three years', term: 24 * DAYS, ownCost: 0.5 },
    ],
    lotSize: 0.01,
    owned: 100,
    expiring: Array.from({ length: 50 }, () => ({
      units: 2,
      after: Math.ceil(24 * DAYS * random()),
    })),
    changes: [1.2, 0.7, 0.9, 1.3, 0.6].map((growth, at) => ({ after: 3001 + 4100 * at, growth })),
  });
  const cases: [string, () => object][] = [
    ['Three years of hourly usage', () => ({ usage: noisy(24 * DAYS), term: 8760, lotSize: 0.01 })],
    ['The same with two offers, 50 expiries and 5 changes', calendar],
    ['The same with a maxLoss that binds', () => ({ ...calendar(), maxLoss: 300_000 })],
    [
      'The most on the serving thread',
      () => ({ usage: noisy(limits.usageInline), term: 999, recent: 1 }),
    ],
    [
      'The longest usage, all of it recent',
      () => ({ usage: noisy(limits.usagePeriods), ...longest }),
    ],
    [
      'The same with eight rates, at the limit of work',
      () => ({ usage: dense(), ...longest, rentRates, buyCost: random() }),
    ],
  ];
  const rows: [string, number][] = [];
  for (const [name, make] of cases) {
    const times: number[] = [];
    for (let run = 0; run < full(11, 1); run++) {
      const request = { usage: [], term: 1, ...plan, ...make() };
      const started = performance.now();
      await fleetDecision(request);
      times.push(performance.now() - started);
    }
    rows.push([name, median(times)]);
  }
  printTable(['A new fleet request', 'Median ms'], ...rows);
}

const SHAPES: Record<string, (random: Random) => (day: number) => number> = {
  Steady: () => () => 1,
  Noisy: (random) => () => Math.max(0, 1 + 0.4 * normal(random)),
  Rising: (random) => yearly(1.1 + 0.6 * random()),
  Falling: (random) => yearly(0.5 + 0.4 * random()),
  Seasonal(random) {
    const [swing, phase] = [0.15 + 0.4 * random(), random()];
    return (day) => 1 + swing * Math.sin(2 * Math.PI * (phase + day / 365));
  },
  Stepping(random) {
    let level = 1;
    return () => (level *= random() < 1 / 150 ? Math.exp(0.4 * normal(random)) : 1);
  },
};

function yearly(factor: number) {
  return (day: number) => factor ** (day / 365);
}

/** Points of the on-demand bill that each rule saves, on three years of made-up daily usage. */
export function fleetSavings() {
  const terms = { ...readTerms({ ...plan, term: 365, lotSize: 0.01 }), review: 7 };
  const rows = Object.entries(SHAPES).map(([name, shape]) => {
    const random = seededRandom(2024);
    const saved = Array.from({ length: SERIES }, () => {
      const level = shape(random);
      const usage = Float64Array.from(
        { length: DAYS },
        (_, day) => level(day) * (day % 7 > 4 ? 85 : 100) * (1 + 0.08 * normal(random)),
      );
      return listRules(terms)
        .slice(1)
        .map(({ buyer }) => sum(pointsByPeriod(usage, terms, buyer)));
    });
    const means = [0, 1, 2].map((rule) => mean(saved.map((each) => each[rule]!)));
    const gains = saved.map((each) => each[2]! - each[0]!);
    const variance = sum(gains.map((gain) => (gain - mean(gains)) ** 2)) / (SERIES - 1);
    const { low, high } = meanInterval(mean(gains), Math.sqrt(variance / SERIES), SERIES - 1);
    return [name, ...means, mean(gains), low, high];
  });
  printTable(['Usage', 'look-back', 'floor', 'history', 'Over look-back', 'Low', 'High'], ...rows);
}

/**
 * What `changes` is worth before a migration. It replays Snowflake's type A in region 1, or made-up
 * usage without DATA. The move is dated at the end of the last week whose mean is over half of the
 * highest, and the caller says that nothing will be left after it.
 */
export function fleetMigration() {
  if (!DATA) console.log('This usage is made up, because DATA is not set.');
  const usage = DATA
    ? Float64Array.from(toRows(readTable('snowflake')), (row) => Number(row['r1_A']))
    : Float64Array.from({ length: 130 * WEEK }, (_, hour) =>
        hour < 75 * WEEK ? 100 + hour / 50 : 0,
      );
  const terms = { ...readTerms({ ...plan, term: 52 * WEEK }), review: WEEK };
  const weekly = Array.from({ length: Math.floor(usage.length / WEEK) }, (_, week) =>
    mean([...usage.subarray(WEEK * week, WEEK * (week + 1))]),
  );
  const move = WEEK * (1 + weekly.findLastIndex((used) => used > Math.max(...weekly) / 2));
  const warned =
    (weeks: number): Buyer =>
    (past, now) => {
      const after = Math.max(0, move - past.length);
      const changes = after <= WEEK * weeks ? [{ after, growth: 0 }] : [];
      return buyByCalendar()(past, { ...now, changes });
    };
  const unwarned = pointsByPeriod(usage, terms, buyByCalendar());
  const rows = [13, 26, 52].map((weeks) => {
    const points = pointsByPeriod(usage, terms, warned(weeks));
    const { low, high } = seriesInterval(points.map((each, at) => each - unwarned[at]!))!;
    return [weeks, sum(unwarned), sum(points), low * points.length, high * points.length];
  });
  printTable(['Weeks of notice', 'Unwarned', 'Warned', 'Gain, low', 'Gain, high'], ...rows);
}

/** Each period's saving, in percent of the whole on-demand bill. */
function pointsByPeriod(usage: Float64Array, terms: ReplayTerms, buyer: Buyer) {
  const first = lookBackOf(terms);
  const scored = usage.subarray(first);
  const bills = billPlan(scored, makePlan(usage, first, terms, buyer), terms);
  const onDemand = sum(scored);
  return scored.map((used, at) => (100 * (used - bills[at]!)) / onDemand);
}

function mean(values: number[]) {
  return sum(values) / values.length;
}
