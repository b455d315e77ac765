/** The paper's optimal protection function, for any ranges, goal and start, exactly and with no grid. */
import { withinReach } from '../../../../core/caps.js';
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
  return solveFor(problem, reachableGoal(problem));
}

/** A cap that no curve keeps is refused, or, once trading has started, raised to the lowest possible. */
export function reachableGoal(
  problem: SearchProblem,
  mayRaise = problem.start !== undefined,
): Goal {
  return withinReach(problem.goal, (goal) => lowestWorst(problem, goal), mayRaise);
}

/** The best ratio that any rule can promise from the start, with no forecast. */
export function lowestRatio(problem: SearchProblem): number {
  const ratio = ratioWithoutForecast(problem.market);
  if (!problem.start || ratio === Infinity) return ratio;
  return lowestWorst(problem, { ...problem.goal, objective: 'ratio', caps: NO_CAPS });
}

function lowestWorst(problem: SearchProblem, goal: Goal): number {
  if (goal.objective === 'ratio' && !problem.start) return ratioWithoutForecast(problem.market);
  return solveFor({ ...problem, forecast: noForecast(wholeRange(problem.forecast)) }, goal).claimed;
}

function solveFor(problem: SearchProblem, goal: Goal): Solution<Curve> {
  const { market, forecast, start } = problem;
  const tree = buildRangeTree(forecast.ranges, forecast.span);
  const trader = new JustInTimeTrader(market, tree, goal, start);
  const quick = start ? undefined : tryPooledNewton(problem, tree, goal);
  if (quick) return trader.solution(quick);

  const lowest = tree.spans.map((span) => lowestLevel(problem, span, goal));
  // Each further digit costs about three cuts for every range. A very wide market needs them all.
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
  // Prices may keep inside a range, which is then a market of its own with no forecast.
  const fresh =
    goal.objective === 'ratio'
      ? ratioWithoutForecast({ side: market.side, minPrice: lower, maxPrice: upper })
      : levelOfLoss(goal, (upper - lower) / Math.E);
  return Math.max(stalled, fresh);
}

/** The loss from a position if prices stall at a range's first, and all that is left trades there. */
export function stalledLevel({ market, start }: SearchProblem, span: Span, goal: Goal): number {
  if (!start) return 1;
  const floor = signed(market, worstPrice(market));
  const first = signedSpan(market, span).lower;
  const average = floor + start.gained + (1 - start.traded) * (first - floor);
  return levelOfLoss(goal, lossOf(market, Math.max(first, start.best), average)[goal.objective]);
}
