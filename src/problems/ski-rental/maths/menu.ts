/** The policies that a rent-or-buy learner chooses among, and how each fares on an outcome. */
import type { Lesson, Menu } from '../../../core/learning/lesson.js';
import { buildMenu } from '../../../core/learning/menu.js';
import { geometricSteps, sortedUnique } from '../../../core/numbers.js';
import { wholeRange } from '../../../core/prediction/forecast.js';
import { lossAt, worstLossOver } from './evaluate/evaluate.js';
import { buyOn, type DayPolicy, mixPolicies } from './policy.js';
import { fullPrice, type PriceList } from './prices/price-list.js';
import { ratioWithoutForecast, type SkiRentalProblem } from './problem.js';
import { solveSkiRentalDirectly } from './solvers/direct.js';

/** The menu has about this many fixed buy days at most. More are thinned to a geometric series. */
const FIXED_DAYS = 32;

/** The ε of the paper's Corollary 1. */
export function rentalNetRadius(rounds: number): number {
  return rounds ** (-1 / 3);
}

export function skiRentalMenu(
  problem: SkiRentalProblem,
  optimal: DayPolicy,
  maxDays: number,
  context: number[] = [],
): Menu<DayPolicy> {
  const { prices, forecast } = problem;
  const breakEven = fullPrice(prices);
  const { span } = forecast;

  const fixed = fixedDays(breakEven, maxDays);
  const lastDay = fixed.at(-1)!;
  // Two simple options: buy once the interval has been outlasted, and act on its midpoint.
  const afterIntervalDay = Math.max(Math.ceil(breakEven), Math.min(span.upper + 1, lastDay));
  const midpointRuleDay =
    (span.lower + Math.min(span.upper, maxDays)) / 2 >= breakEven ? 1 : afterIntervalDay;

  const place = (day: number): number => Math.log(Math.min(day, lastDay)) / Math.log(lastDay + 1);
  const below = fixed.findLast((day) => day <= span.lower)!;
  const above = fixed.find((day) => day >= span.upper) ?? lastDay;
  return buildMenu(problem, {
    optimal,
    simple: [afterIntervalDay, midpointRuleDay, ...fixed].map(buyOn),
    ratioWithoutForecast: ratioWithoutForecast(breakEven, 0),
    solve: (other) => solveSkiRentalDirectly({ ...problem, forecast: other }).policy,
    robustnessOf: (policy) => worstLossOver(policy, prices, wholeRange(forecast)).ratio,
    mix: mixPolicies,
    place: [place(span.lower), place(span.upper)],
    gridPlace: [place(below), place(above)],
    context,
  });
}

export function skiRentalLesson(menu: Menu<DayPolicy>, prices: PriceList, days: number): Lesson {
  const ratios = menu.options.map((policy) => lossAt(policy, prices, days).ratio);
  return { situation: menu.situation, ratios, harmonic: false };
}

/** Days up to `maxDays` or four break-evens, thinned if many; the break-even; and one day past the last. */
function fixedDays(breakEven: number, maxDays: number): number[] {
  if (breakEven <= 1) return [1];
  // There is no gain in renting until the rent paid is several times the price.
  const horizon = Math.min(maxDays, 4 * Math.ceil(breakEven));
  const days =
    horizon <= FIXED_DAYS
      ? Array.from({ length: horizon }, (_, index) => index + 1)
      : geometricSteps(1, horizon, FIXED_DAYS).map(Math.round);
  return sortedUnique([...days, Math.ceil(breakEven), horizon + 1]);
}
