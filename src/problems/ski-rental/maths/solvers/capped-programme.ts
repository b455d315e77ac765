/** Solves rent or buy as a linear programme, after finding out whether its caps can be kept. */
import { capTarget } from '../../../../core/caps.js';
import type { Solution } from '../../../../core/guarantee.js';
import { isOver, type Loss, MEASURES, NO_CAPS, readGoal } from '../../../../core/loss.js';
import type { ProgrammeSolver } from '../../../../core/optimise/linear-programme.js';
import { wholeRange } from '../../../../core/prediction/forecast.js';
import { attempt, Refusal } from '../../../../errors.js';
import { worstLossOver } from '../evaluate/evaluate.js';
import type { DayPolicy } from '../policy.js';
import { costModel } from '../prices/costs.js';
import { type SkiRentalProblem, withoutForecast } from '../problem.js';
import { allowedDays, endStates } from './allowed-draws.js';
import { chooseBlocks } from './buy-days.js';
import { hasDirectSolver, solveSkiRentalDirectly } from './direct.js';
import { solveOverBlocks } from './horizon-programme.js';

/** A cap within this many times the float noise of the lowest possible leaves almost no choice. */
const TIGHT = 1e5;

export function solveSkiRentalByProgramme(
  problem: SkiRentalProblem,
  solve: ProgrammeSolver,
): Solution<DayPolicy> {
  const { goal } = problem;
  const mayEnd = endStates(problem);
  const isAllowed = allowedDays(problem);
  mayEnd[0] &&= isAllowed(Infinity);
  const optimum = (each: SkiRentalProblem): Solution<DayPolicy> =>
    solveOverBlocks(
      each,
      chooseBlocks({ ...each, goal }, costModel(each.prices), isAllowed),
      mayEnd,
      solve,
    );

  // The policy that meets the caps so far, if one of them is too tight to leave any other.
  let onlyPolicy: DayPolicy | undefined;
  const within = (each: SkiRentalProblem): Solution<DayPolicy> => {
    if (!onlyPolicy) return optimum(each);
    // Such a programme is a single point, which the solver's tolerances can lose or overstep.
    const found = attempt(() => optimum(each));
    const isKept = !(found instanceof Refusal) && keepsCaps(found.policy, problem, each.goal.caps);
    return isKept ? found : { policy: onlyPolicy, claimed: Infinity };
  };

  let caps = NO_CAPS;
  for (const objective of MEASURES.filter((measure) => goal.caps[measure] < Infinity)) {
    const safest = { ...withoutForecast(problem), goal: { ...goal, objective, caps } };
    const asSent = { ...NO_CAPS, ratio: objective === 'ratio' ? Infinity : goal.caps.ratio };
    const { policy } = hasDirectSolver(safest)
      ? solveSkiRentalDirectly({ ...safest, goal: { ...safest.goal, caps: asSent } })
      : within(safest);
    const lowest = worstCase(policy, problem)[objective];
    caps = { ...caps, [objective]: capTarget(goal, objective, lowest) };
    if (onlyPolicy || !isOver(goal, objective, caps[objective], lowest, TIGHT)) onlyPolicy = policy;
  }
  return within({ ...problem, goal: { ...goal, caps } });
}

/** The best ratio that any rule can promise for a price list, with no forecast and no cap. */
export function ratioByProgramme(problem: SkiRentalProblem, solve: ProgrammeSolver): number {
  const free = { ...withoutForecast(problem), goal: readGoal(), maxDrawRatio: Infinity };
  return worstCase(solveSkiRentalByProgramme(free, solve).policy, problem).ratio;
}

function worstCase(policy: DayPolicy, { prices, forecast }: SkiRentalProblem): Loss {
  return worstLossOver(policy, prices, wholeRange(forecast));
}

function keepsCaps(policy: DayPolicy, problem: SkiRentalProblem, caps: Loss): boolean {
  const worst = worstCase(policy, problem);
  return MEASURES.every(
    (measure) => !isOver(problem.goal, measure, worst[measure], caps[measure], 0.5),
  );
}
