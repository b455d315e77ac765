/** The paper's RSR for one interval, exactly and without a linear programme. O(log² B). */
import { bestPair, type Cut, type Pair } from '../corner.js';
import type { Solution } from '../guarantee.js';
import { capTarget } from '../loss.js';
import { missChanceOf } from '../prediction/forecast.js';
import { buyEarliest } from './earliest.js';
import { buyOn, type DayPolicy, growthOf, policyOf, type Run } from './policy.js';
import { fullPrice } from './prices.js';
import { ratioWithoutForecast, type SkiRentalProblem } from './problem.js';

export function solveSkiRentalDirectly(problem: SkiRentalProblem): Solution<DayPolicy> {
  const { daysRented, forecast } = problem;
  const breakEven = fullPrice(problem.prices);
  const lowest = ratioWithoutForecast(breakEven, daysRented);
  const maxRobustness = capTarget(problem.goal, 'ratio', lowest);
  if (breakEven <= 1) return { policy: buyOn(daysRented + 1), claimed: lowest };

  const missChance = missChanceOf(forecast);
  let runs: Run[] = [];
  const findCut = (pair: Pair): Cut | undefined => {
    const result = buyEarliest({ breakEven, daysRented }, forecast.span, pair);
    if (!Array.isArray(result)) return result;
    runs = result;
    return undefined;
  };
  const { consistency, robustness } = bestPair({
    missChance,
    lowest: { consistency: 1, robustness: lowest },
    maxRobustness,
    findCut,
  });
  return {
    policy: policyOf(growthOf(breakEven), runs),
    claimed: (1 - missChance) * consistency + missChance * robustness,
  };
}
