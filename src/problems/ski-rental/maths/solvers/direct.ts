/** The paper's randomized rule (RSR) at a plain price, for any ranges and goal, with no LP solver. */
import { withFeasibleCaps } from '../../../../core/caps.js';
import type { Solution } from '../../../../core/guarantee.js';
import type { Goal } from '../../../../core/loss.js';
import { minimiseLevels } from '../../../../core/optimise/cutting-planes.js';
import { buildRangeTree, expectedLoss } from '../../../../core/optimise/levels.js';
import type { DayPolicy } from '../policy.js';
import { fullPrice } from '../prices/price-list.js';
import {
  ratioWithoutForecast,
  type SkiRentalProblem,
  weighOutcomes,
  withoutForecast,
} from '../problem.js';
import { GreedyBuyer } from './greedy-buyer.js';

export function hasDirectSolver({ prices, forecast, maxDrawRatio }: SkiRentalProblem): boolean {
  return prices.model === 'plain' && maxDrawRatio === Infinity && !forecast.samples;
}

export function solveSkiRentalDirectly(problem: SkiRentalProblem): Solution<DayPolicy> {
  return solveForGoal(problem, feasibleGoal(problem));
}

/** The goal with each cap replaced by the solver's target. Throws if no policy can meet a cap. */
export function feasibleGoal(problem: SkiRentalProblem): Goal {
  const { prices, daysRented } = problem;
  return withFeasibleCaps(problem.goal, (goal) => {
    if (goal.objective === 'ratio') return ratioWithoutForecast(fullPrice(prices), daysRented);
    return solveForGoal(withoutForecast(problem), goal).claimed;
  });
}

function solveForGoal(problem: SkiRentalProblem, goal: Goal): Solution<DayPolicy> {
  const { daysRented, forecast } = problem;
  const breakEven = fullPrice(problem.prices);
  const tree = buildRangeTree(weighOutcomes(problem).ranges, forecast.span);
  const { spans, tieBreaks } = tree;
  const buyer = new GreedyBuyer(breakEven, daysRented, tree, goal);
  // Lower bounds of the columns: 1 for each level, then 0 for each cell's S and R.
  const lowest = spans.map(() => 1);
  for (let cell = 0; cell < buyer.openCells; cell++) lowest.push(0, 0);
  if (goal.objective === 'ratio') {
    lowest[tieBreaks[0]!] = ratioWithoutForecast(breakEven, daysRented);
  }
  const point = minimiseLevels({ lowest, tree, precision: 0, conditions: buyer });
  return { policy: buyer.policy(point), claimed: expectedLoss(goal, tree, point) };
}
