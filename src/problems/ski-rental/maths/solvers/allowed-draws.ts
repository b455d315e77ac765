/** Which single draws a policy may contain. O(days). */
import { capTarget } from '../../../../core/caps.js';
import { readGoal } from '../../../../core/loss.js';
import { bisectReal, withoutNoise } from '../../../../core/numbers.js';
import { bestFor, costModel, type Costs, drift, runningCost, switchCost } from '../prices/costs.js';
import type { SkiRentalProblem } from '../problem.js';

/** Says whether buying on a day keeps the cap. Infinity is never buying. */
export type DayFilter = (day: number) => boolean;

/** Loosens the cap, so that a day whose ratio equals it is allowed despite rounding error. */
const CAP_MARGIN = 1e-12;

/**
 * For each state, whether a draw may stay in it for ever. It may not if that makes the objective or a
 * capped loss grow without bound.
 */
export function endStates({ prices, goal }: SkiRentalProblem): boolean[] {
  const costs = costModel(prices);
  const isRatioOnly = goal.objective === 'ratio' && goal.caps.shortfall === Infinity;
  return Array.from(
    { length: prices.tiers.length + 1 },
    (_, state) => drift(costs, state) === 0 || (isRatioOnly && costs.lastingRate > 0),
  );
}

/** The buy days whose own worst ratio is within the cap, for one tier. Throws if there are none. */
export function allowedDays(
  problem: SkiRentalProblem,
  cap = problem.maxDrawRatio,
  field = 'maxDrawRatio',
): DayFilter {
  if (cap === Infinity) return () => true;
  const { daysRented } = problem;
  const costs = costModel(problem.prices);
  const [mayNeverBuy, mayBuy] = endStates(problem);
  const lastDay = Math.max(daysRented, costs.finalDay) + costs.longestRate;
  const isFeasible = (ratio: number): boolean => {
    const isWithin = daysWithin(costs, daysRented, ratio);
    for (let day = lastDay; mayBuy && day > daysRented; day--) if (isWithin(day)) return true;
    return mayNeverBuy! && isWithin(Infinity);
  };
  if (isFeasible(cap)) return daysWithin(costs, daysRented, cap);
  // Find the lowest feasible cap: square an upper bound until it is feasible, then bisect.
  let upperBound = 2;
  while (upperBound < Infinity && !isFeasible(upperBound)) upperBound *= upperBound;
  const lowest = withoutNoise(bisectReal(0, upperBound, isFeasible) * (1 + CAP_MARGIN));
  const target = capTarget(readGoal({ maxRobustness: cap }), 'ratio', lowest, field);
  return daysWithin(costs, daysRented, target);
}

/**
 * Buying on day t keeps a ratio c if, with allowance(s, N) = c·best(N) − the cost of N days in state s,
 *   allowance(renting, N) ≥ 0 for N < t,   and   switchCost(t) ≤ allowance(owning, N) for N ≥ t.
 */
function daysWithin(costs: Costs, daysRented: number, maxDrawRatio: number): DayFilter {
  const { period, lastingRate } = costs;
  const excess = maxDrawRatio * (1 + CAP_MARGIN) - 1;
  const first = daysRented + 1;
  const last = Math.max(first, costs.settledDay) + period - 1;

  const allowance = (state: number, days: number): number =>
    excess * bestFor(costs, days) + costs.netBest(days) - runningCost(costs, state, days);
  const keepsCapForEver = (state: number): boolean => drift(costs, state) <= excess * lastingRate;

  // Renting breaks the cap on some day of the table, or a whole number of periods after one.
  const lossPerPeriod = (drift(costs, 0) - excess * lastingRate) * period;
  let latestBuyDay = Infinity;
  for (let days = first; days <= last; days++) {
    const left = allowance(0, days);
    if (left < 0) latestBuyDay = Math.min(latestBuyDay, days);
    else if (!keepsCapForEver(0) && days > last - period) {
      latestBuyDay = Math.min(latestBuyDay, days + period * (Math.floor(left / lossPerPeriod) + 1));
    }
  }

  // Suffix minima of an owner's allowance. Past the table it only rises from period to period.
  const lowest = new Float64Array(last + period - first + 2).fill(Infinity);
  for (let days = last + period; days >= first; days--) {
    lowest[days - first] = Math.min(lowest[days - first + 1]!, allowance(1, days));
  }
  return (day) => {
    if (day === Infinity) return latestBuyDay === Infinity;
    if (day > latestBuyDay || !keepsCapForEver(1)) return false;
    const skipped = day <= last ? 0 : Math.ceil((day - last) / period) * period;
    const gained = (excess * lastingRate - drift(costs, 1)) * skipped;
    return switchCost(costs, 0, day) <= lowest[day - skipped - first]! + gained;
  };
}
