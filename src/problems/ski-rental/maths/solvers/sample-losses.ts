/**
 * What the samples add to the objective, as one term for each tier's switch day. Running sums make
 * each term O(log n), so a program needs no row or column for a sample.
 */
import { NO_LOSS } from '../../../../core/loss.js';
import { bisectInteger } from '../../../../core/numbers.js';
import { bestFor, costModel, drift, switchCost } from '../prices/costs.js';
import { type SkiRentalProblem, weighOutcomes } from '../problem.js';

export interface SampleLosses {
  constant: number;
  /** The term for entering a tier on a day. Infinity is never. */
  ofSwitch(tier: number, day: number): number;
}

const NONE: SampleLosses = { constant: 0, ofSwitch: () => 0 };

/**
 * With w the weight of a sample of n days (over best(n), for a ratio), entering tier i on day t adds
 *   Σ over n < t of w·(runningCost(i, n) − runningCost(i + 1, n)) + switchCost(i, t)·Σ over n ≥ t of w
 */
export function tabulateSampleLosses(problem: SkiRentalProblem): SampleLosses {
  const { prices, goal } = problem;
  const { samples } = weighOutcomes(problem);
  if (!samples) return NONE;
  const { days, weights } = samples;
  const costs = costModel(prices);
  // Prefix sums of weighted rent and days, and suffix sums of weight.
  const zeros = (): Float64Array => new Float64Array(days.length + 1);
  const rents = zeros();
  const lengths = zeros();
  const laterWeights = zeros();
  let constant = 0;
  days.forEach((day, at) => {
    const chance = weights[at]!;
    const weight = goal.objective === 'ratio' ? chance / bestFor(costs, day) : chance;
    rents[at + 1] = rents[at]! + weight * costs.netRent(day);
    lengths[at + 1] = lengths[at]! + weight * day;
    laterWeights[at] = weight;
    const owning = drift(costs, prices.tiers.length) * day;
    constant += chance * NO_LOSS[goal.objective] + weight * (owning - costs.netBest(day));
  });
  for (let at = days.length - 1; at >= 0; at--) laterWeights[at]! += laterWeights[at + 1]!;

  const running = (state: number, ended: number): number =>
    state === 0 ? rents[ended]! : drift(costs, state) * lengths[ended]!;
  return {
    constant,
    ofSwitch(tier, day): number {
      const ended = bisectInteger(0, days.length - 1, (at) => days[at]! >= day);
      const switching =
        ended < days.length ? laterWeights[ended]! * switchCost(costs, tier, day) : 0;
      return switching + running(tier, ended) - running(tier + 1, ended);
    },
  };
}
