/**
 * What the samples add to the objective, as one term for each tier's switch day. Running sums make
 * each term O(log n), so a programme needs no row or column for a sample.
 */
import { NO_LOSS } from '../../../../core/loss.js';
import { bisectInteger } from '../../../../core/numbers.js';
import { bestFor, costModel, drift, switchCost } from '../prices/costs.js';
import type { SkiRentalProblem } from '../problem.js';

export interface SampleLosses {
  constant: number;
  /** The term for entering a tier on a day. Infinity is never. */
  ofSwitch(tier: number, day: number): number;
}

const NONE: SampleLosses = { constant: 0, ofSwitch: () => 0 };

export function tabulateSampleLosses({
  forecast,
  prices,
  goal,
  abandonChance,
}: SkiRentalProblem): SampleLosses {
  if (!forecast.samples) return NONE;
  const { days, weights } = forecast.samples;
  const costs = costModel(prices);
  // Over the samples before each one, their rent and their days; and over the rest, their weight.
  const [rents, lengths, later] = [0, 1, 2].map(() => new Float64Array(days.length + 1)) as [
    Float64Array,
    Float64Array,
    Float64Array,
  ];
  let constant = 0;
  days.forEach((day, at) => {
    const chance = weights[at]! * (1 - abandonChance);
    const weight = goal.objective === 'ratio' ? chance / bestFor(costs, day) : chance;
    rents[at + 1] = rents[at]! + weight * costs.netRent(day);
    lengths[at + 1] = lengths[at]! + weight * day;
    later[at] = weight;
    const owning = drift(costs, prices.tiers.length) * day;
    constant += chance * NO_LOSS[goal.objective] + weight * (owning - costs.netBest(day));
  });
  for (let at = days.length - 1; at >= 0; at--) later[at]! += later[at + 1]!;

  const running = (state: number, ended: number): number =>
    state === 0 ? rents[ended]! : drift(costs, state) * lengths[ended]!;
  return {
    constant,
    ofSwitch(tier, day): number {
      const ended = bisectInteger(0, days.length - 1, (at) => days[at]! >= day);
      const switching = ended < days.length ? later[ended]! * switchCost(costs, tier, day) : 0;
      return switching + running(tier, ended) - running(tier + 1, ended);
    },
  };
}
