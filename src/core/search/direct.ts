/** The paper's optimal protection function, for any ranges and goal, exactly and with no grid. */
import { bestLevels } from '../cutting-planes.js';
import type { Solution } from '../guarantee.js';
import { type Layout, layoutOf, type Levels, withinReach } from '../levels.js';
import type { Goal } from '../loss.js';
import { everythingOf, type Forecast, noForecast, type Span } from '../prediction/forecast.js';
import { chainLevels } from './chain.js';
import type { Curve } from './curve.js';
import { LatestTrader } from './latest.js';
import { type Market, ratioWithoutForecast, type SearchProblem } from './market.js';

export function solveSearchDirectly(problem: SearchProblem): Solution<Curve> {
  return solveFor(problem.market, problem.forecast, reachableGoal(problem));
}

/** Refuses a cap that no curve keeps. */
export function reachableGoal({ market, forecast, goal }: SearchProblem): Goal {
  return withinReach(goal, (each) =>
    each.objective === 'ratio'
      ? ratioWithoutForecast(market)
      : solveFor(market, noForecast(everythingOf(forecast)), each).claimed,
  );
}

function solveFor(market: Market, forecast: Forecast, goal: Goal): Solution<Curve> {
  const layout = layoutOf(forecast.ranges, forecast.span);
  const trader = new LatestTrader(market, layout, goal);
  const levels =
    shortcut(market, layout, goal) ??
    bestLevels({
      layout,
      lowest: [
        ...layout.spans.map((span) => lowestLevel(market, span, goal)),
        ...trader.cells.map(() => 0),
      ],
      // Each further digit costs about three cuts for every range. A very wide market needs them all.
      precision:
        layout.spans.length <= 4 || lowestLevel(market, everythingOf(forecast), goal) > 20
          ? 1e-12
          : 1e-9,
      conditions: trader,
    });
  return trader.solution(levels);
}

function shortcut(market: Market, layout: Layout, { objective, caps }: Goal): Levels | undefined {
  const applies = market.side === 'sell' && objective === 'ratio' && caps.shortfall === Infinity;
  const levels = applies && layout.spans.length > 2 ? chainLevels(market, layout) : undefined;
  return levels?.every((level) => level <= caps.ratio) ? new Float64Array(levels) : undefined;
}

/** Prices may keep inside a range, which is then a market of its own with no forecast. */
function lowestLevel({ side }: Market, { lower, upper }: Span, goal: Goal): number {
  if (goal.objective === 'ratio') {
    return ratioWithoutForecast({ side, minPrice: lower, maxPrice: upper });
  }
  return 1 + (upper - lower) / Math.E / goal.scale;
}
