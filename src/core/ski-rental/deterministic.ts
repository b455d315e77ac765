/**
 * The best single buy day for any weighted ranges. Between two edges of the ranges the DRCR is
 * convex in the day, so each stretch takes one bisection. O(ranges² · log B).
 */
import { exceeds, type Guarantee, robustnessTarget, type Solution } from '../guarantee.js';
import { firstWhole, sortedUnique } from '../numbers.js';
import { evaluateDays } from './evaluate.js';
import { buyOn, type DayPolicy } from './policy.js';
import type { SkiRentalProblem } from './problem.js';

const TIE = 1e-13;

export function solveSkiRentalDeterministically(problem: SkiRentalProblem): Solution<DayPolicy> {
  const { breakEven, daysRented, forecast, maxRobustness } = problem;
  const guaranteeOf = (day: number): Guarantee => evaluateDays(buyOn(day), problem).guarantee;
  const beats = (day: number, rival: number): boolean =>
    isBetter(guaranteeOf(day), guaranteeOf(rival), maxRobustness);

  const edges = forecast.ranges.flatMap(({ lower, upper }) => [lower, upper + 1]);
  const last = Math.max(daysRented + 1, Math.ceil(breakEven));
  const starts = sortedUnique([last, ...edges.filter(Number.isFinite)]);
  const best = starts
    .map((start, index) => {
      const end = (starts[index + 1] ?? start + 1) - 1;
      return firstWhole(start, end - 1, (day) => !beats(day + 1, day));
    })
    .reduce((leader, day) => (beats(day, leader) ? day : leader));

  const { drcr, robustness } = guaranteeOf(best);
  // If even this day breaks the cap, it is the most robust one, and the refusal names its ratio.
  robustnessTarget(maxRobustness, robustness);
  return { policy: buyOn(best), claimedDrcr: drcr };
}

function isBetter(a: Guarantee, b: Guarantee, cap: number): boolean {
  if (exceeds(a.robustness, cap) || exceeds(b.robustness, cap)) return a.robustness < b.robustness;
  for (const ratio of ['drcr', 'robustness', 'consistency'] as const) {
    if (Math.abs(a[ratio] - b[ratio]) > TIE * a[ratio]) return a[ratio] < b[ratio];
  }
  return false;
}
