/** Solves rent or buy as a linear program, after finding out whether its caps can be kept. */
import { withFeasibleCaps } from '../../../../core/caps.js';
import type { Solution } from '../../../../core/guarantee.js';
import { isOver, type Loss, MEASURES, NO_CAPS, readGoal } from '../../../../core/loss.js';
import type { ProgramSolver } from '../../../../core/optimise/linear-program.js';
import { wholeRange } from '../../../../core/prediction/forecast.js';
import { attempt, Problem } from '../../../../errors.js';
import { worstLossOver } from '../evaluate/evaluate.js';
import type { DayPolicy } from '../policy.js';
import { costModel } from '../prices/costs.js';
import type { PriceList } from '../prices/price-list.js';
import { type SkiRentalProblem, withoutForecast } from '../problem.js';
import { allowedDays, endStates } from './allowed-draws.js';
import { chooseBlocks } from './buy-days.js';
import { hasDirectSolver, solveSkiRentalDirectly } from './direct.js';
import { solveOverBlocks } from './horizon-program.js';

/** A cap is tight if it is within this multiple of `LOSS_TOLERANCE` of the lowest possible. */
const TIGHT_CAP_TOLERANCE = 1e5;
/** Caches `ratioByProgram`, because a backtest solves thousands of tasks with one price list. */
const lowestRatios = new WeakMap<PriceList, { daysRented: number; ratio: number }>();

export function solveSkiRentalByProgram(
  problem: SkiRentalProblem,
  solve: ProgramSolver,
): Solution<DayPolicy> {
  const { goal } = problem;
  const mayEnd = endStates(problem);
  const isAllowed = allowedDays(problem);
  mayEnd[0] &&= isAllowed(Infinity);
  const optimise = (each: SkiRentalProblem): Solution<DayPolicy> => {
    const blocks = chooseBlocks({ ...each, goal }, costModel(each.prices), isAllowed);
    return solveOverBlocks(each, blocks, mayEnd, solve);
  };

  // A tight cap leaves one feasible point, which the solver's tolerances can lose or overstep.
  // The safest policy, which was found while checking that cap, is then used instead.
  let fallback: DayPolicy | undefined;
  const optimiseOrFallBack = (each: SkiRentalProblem): Solution<DayPolicy> => {
    if (!fallback) return optimise(each);
    const found = attempt(() => optimise(each));
    const isKept = !(found instanceof Problem) && keepsCaps(found.policy, each);
    return isKept ? found : { policy: fallback, claimed: Infinity };
  };

  const reachable = withFeasibleCaps(goal, ({ objective, caps }) => {
    const safest = { ...withoutForecast(problem), goal: { ...goal, objective, caps } };
    // The direct solver sets its own target under a cap, so it takes the cap as it was sent.
    const asSent = { ...NO_CAPS, ratio: objective === 'ratio' ? Infinity : goal.caps.ratio };
    const { policy } = hasDirectSolver(safest)
      ? solveSkiRentalDirectly({ ...safest, goal: { ...safest.goal, caps: asSent } })
      : optimiseOrFallBack(safest);
    const lowest = worstCase(policy, problem)[objective];
    const isTight = !isOver(goal, objective, goal.caps[objective], lowest, TIGHT_CAP_TOLERANCE);
    if (fallback || isTight) fallback = policy;
    return lowest;
  });
  return optimiseOrFallBack({ ...problem, goal: reachable });
}

/** The best ratio that any rule can promise for a price list, with no forecast and no cap. */
export function ratioByProgram(problem: SkiRentalProblem, solve: ProgramSolver): number {
  const { prices, daysRented } = problem;
  const known = lowestRatios.get(prices);
  if (known?.daysRented === daysRented) return known.ratio;
  const uncapped = { ...withoutForecast(problem), goal: readGoal(), maxDrawRatio: Infinity };
  const { ratio } = worstCase(solveSkiRentalByProgram(uncapped, solve).policy, problem);
  lowestRatios.set(prices, { daysRented, ratio });
  return ratio;
}

function worstCase(policy: DayPolicy, { prices, forecast }: SkiRentalProblem): Loss {
  return worstLossOver(policy, prices, wholeRange(forecast));
}

function keepsCaps(policy: DayPolicy, problem: SkiRentalProblem): boolean {
  const { goal } = problem;
  const worst = worstCase(policy, problem);
  return MEASURES.every((each) => !isOver(goal, each, worst[each], goal.caps[each], 0.5));
}
