/** What a caller pays who follows the route with its defaults. */
import t from 'tap';
import { sum } from '../../../src/core/numbers.js';
import { normal, seededRandom } from '../../../src/core/random.js';
import type { FleetDecisionRequest } from '../../../src/index.js';
import { startApp } from '../../support/app.js';
import { followRoute } from './closed-loop.js';

const api = await startApp(t);
const ask = (request: FleetDecisionRequest) => api.ok('/fleet/decision', request);
const YEAR = 365;
const REVIEW = 10;
const plan = { term: YEAR, rentCost: 1, ownCost: 0.73 };
const lookBack = { ...plan, recent: 31, prediction: { point: 1, confidence: 1 } };

function noisy(days: number, level: (day: number) => number) {
  const random = seededRandom(days);
  return Array.from({ length: days }, (_, day) =>
    Math.round(level(day) * (1 + 0.04 * normal(random))),
  );
}

/** The bill from `first` on, as a share of renting. */
async function shareOfRent(usage: number[], sent: typeof plan, first: number, expiries: boolean) {
  const { held, owning } = await followRoute(ask, usage, sent, first, REVIEW, expiries);
  const bills = usage.map((used, day) => owning[day]! + Math.max(0, used - held[day]!));
  return sum(bills.slice(first)) / sum(usage.slice(first));
}

const season = (day: number) => ((day + 215) % YEAR < 120 ? 100 : 20);
const safe: [string, (day: number) => number, first: number, term: number, most: number][] = [
  ['steady', () => 100, 30, YEAR, 0.77],
  ['weekly', (day) => (day % 7 > 4 ? 10 : 64), 14, 60, 0.97],
  ['seasonal', season, 2 * YEAR, YEAR, 0.92],
  ['seasonal, with a short term', season, 2 * YEAR, 60, 0.85],
  ['growing', (day) => 100 * 1.5 ** (day / YEAR), 30, YEAR, 0.77],
];

for (const expiries of [false, true]) {
  const caller = expiries ? 'with expiries' : 'with only a count';
  for (const [name, level, first, term, most] of safe) {
    t.test(`${name} demand costs less than renting, ${caller}`, async (t) => {
      const usage = noisy(first + 2 * YEAR, level);
      const share = await shareOfRent(usage, { ...plan, term }, first, expiries);
      t.ok(share < most, `${share}`);
    });
  }

  t.test(`falling demand costs less than by the look-back, ${caller}`, async (t) => {
    for (const yearly of [0.5, 0.85]) {
      const usage = noisy(2 * YEAR, (day) => 300 * yearly ** (day / YEAR));
      const own = await shareOfRent(usage, plan, 31, expiries);
      t.ok(own < (await shareOfRent(usage, lookBack, 31, false)), `${own}`);
    }
  });

  t.test(`after a collapse nothing is bought above the new level, ${caller}`, async (t) => {
    // The first purchase expires at the review that comes six days after the collapse.
    const collapse = 400 - 6;
    const usage = noisy(900, (day) => (day < collapse ? 400 : 20));
    const { bought } = await followRoute(ask, usage, { ...plan, term: 370 }, 30, REVIEW, expiries);
    const later = bought.filter(({ at }) => at > collapse);
    t.ok(later.length > 0 && later.every(({ total }) => total <= 20), JSON.stringify(later));
  });
}
