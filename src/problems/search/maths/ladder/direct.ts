/** The paper's optimal protection function, for any ranges, goal and start, exactly and with no grid. */
import { withFeasibleCaps } from '../../../../core/caps.js';
import type { Solution } from '../../../../core/guarantee.js';
import { type Goal, NO_CAPS } from '../../../../core/loss.js';
import { minimiseLevels } from '../../../../core/optimise/cutting-planes.js';
import {
  buildRangeTree,
  levelOfLoss,
  type Levels,
  type RangeTree,
} from '../../../../core/optimise/levels.js';
import { noForecast, type Span, wholeRange } from '../../../../core/prediction/forecast.js';
import {
  lossOf,
  ratioWithoutForecast,
  type SearchProblem,
  signed,
  signedSpan,
  worstPrice,
} from '../market.js';
import type { Curve } from './curve.js';
import { JustInTimeTrader } from './just-in-time-trader.js';
import { solveByPooledNewton } from './pooled-newton.js';

export function solveSearchDirectly(problem: SearchProblem): Solution<Curve> {
  return solveFor(problem, feasibleGoal(problem));
}

/**
 * The goal, with caps that some curve can keep. An impossible cap is an error, unless `mayRaise` is
 * set (by default, once trading has started). It is then raised to the lowest possible value.
 */
export function feasibleGoal(problem: SearchProblem, mayRaise = problem.start !== undefined): Goal {
  return withFeasibleCaps(problem.goal, (goal) => lowestWorstCase(problem, goal), mayRaise);
}

/** The best ratio that any rule can promise from the start, with no forecast. */
export function lowestRatio(problem: SearchProblem): number {
  const ratio = ratioWithoutForecast(problem.market);
  if (!problem.start || ratio === Infinity) return ratio;
  return lowestWorstCase(problem, { ...problem.goal, objective: 'ratio', caps: NO_CAPS });
}

function lowestWorstCase(problem: SearchProblem, goal: Goal): number {
  if (goal.objective === 'ratio' && !problem.start) return ratioWithoutForecast(problem.market);
  return solveFor({ ...problem, forecast: noForecast(wholeRange(problem.forecast)) }, goal).claimed;
}

function solveFor(problem: SearchProblem, goal: Goal): Solution<Curve> {
  const { market, forecast, start } = problem;
  const tree = buildRangeTree(forecast.ranges, forecast.span);
  const trader = new JustInTimeTrader(market, tree, goal, start);
  const newtonLevels = start ? undefined : tryPooledNewton(problem, tree, goal);
  if (newtonLevels) return trader.solution(newtonLevels);

  const lowest = tree.spans.map((span) => lowestLevel(problem, span, goal));
  // Each further digit of precision costs about three cuts for each range. So full precision is
  // kept for problems with few ranges, where it is cheap, and for very wide markets, which need it.
  const precision = lowest.length <= 4 || lowest[tree.tieBreaks[0]]! > 20 ? 1e-12 : 1e-9;
  for (let cell = 0; cell < trader.cells.length; cell++) lowest.push(0);
  return trader.solution(minimiseLevels({ tree, lowest, precision, conditions: trader }));
}

function tryPooledNewton(
  { market }: SearchProblem,
  tree: RangeTree,
  { objective, caps }: Goal,
): Levels | undefined {
  const applies = market.side === 'sell' && objective === 'ratio' && caps.shortfall === Infinity;
  const levels = applies && tree.spans.length > 2 ? solveByPooledNewton(market, tree) : undefined;
  return levels?.every((level) => level <= caps.ratio) ? new Float64Array(levels) : undefined;
}

/** A lower bound on one range's level, from which the cutting planes start. */
function lowestLevel(problem: SearchProblem, span: Span, goal: Goal): number {
  const { market, start } = problem;
  const { lower, upper } = span;
  const stalled = stalledLevel(problem, span, goal);
  if (start && start.gained > 0) return stalled;
  // Prices may stay inside the range, so no curve does better there than the best one for a market
  // with those bounds and no forecast.
  const fresh =
    goal.objective === 'ratio'
      ? ratioWithoutForecast({ side: market.side, minPrice: lower, maxPrice: upper })
      : levelOfLoss(goal, (upper - lower) / Math.E);
  return Math.max(stalled, fresh);
}

/**
 * The level reached from a position if prices get no better than the range's worst price, and all
 * that is left trades at that price. It is a lower bound on the range's level.
 */
export function stalledLevel({ market, start }: SearchProblem, span: Span, goal: Goal): number {
  if (!start) return 1;
  const floor = signed(market, worstPrice(market));
  const first = signedSpan(market, span).lower;
  const average = floor + start.gained + (1 - start.traded) * (first - floor);
  return levelOfLoss(goal, lossOf(market, Math.max(first, start.best), average)[goal.objective]);
}
