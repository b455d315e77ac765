/** The paper's optimal protection function for one interval, exactly and with no grid. */
import { bestPair, type Cut, type Pair } from '../corner.js';
import type { Solution } from '../guarantee.js';
import { capTarget } from '../loss.js';
import { everythingOf, missChanceOf } from '../prediction/forecast.js';
import { cellsOf } from './cells.js';
import type { Curve } from './curve.js';
import { curveFor, tradeLatest } from './latest.js';
import { ratioWithoutForecast, type SearchProblem } from './market.js';

export function solveSearchDirectly(problem: SearchProblem): Solution<Curve> {
  const { market, forecast } = problem;
  const { lower, upper } = forecast.span;
  const cells = cellsOf(market, [forecast.span, everythingOf(forecast)]);
  const findCut = ({ consistency, robustness }: Pair): Cut | undefined => {
    const { stock, savings } = tradeLatest(market, cells, [consistency, robustness]);
    if (stock <= 1) return undefined;
    return { excess: stock - 1, consistency: savings[0]!, robustness: savings[1]! };
  };

  const lowest = {
    // Prices may keep inside the interval, which is a market of its own with no forecast.
    consistency: ratioWithoutForecast({ side: market.side, minPrice: lower, maxPrice: upper }),
    robustness: ratioWithoutForecast(market),
  };
  const missChance = missChanceOf(forecast);
  const maxRobustness = capTarget(problem.goal, 'ratio', lowest.robustness);
  const { consistency, robustness } = bestPair({ missChance, lowest, maxRobustness, findCut });
  return {
    policy: curveFor(market, cells, [consistency, robustness]),
    claimed: (1 - missChance) * consistency + missChance * robustness,
  };
}
