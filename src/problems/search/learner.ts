/** What a learner of selling or buying decides, and what it learns from a path of prices. */
import type * as api from '../../../schemas/index.js';
import type { Read } from '../../answers/promised.js';
import { capProblem, capTarget } from '../../core/caps.js';
import { assertKept } from '../../core/guarantee.js';
import { weightsFor } from '../../core/learning/learner.js';
import { exceeds, readGoal } from '../../core/loss.js';
import { fieldProblem } from '../../errors.js';
import type { Learner, MakeLesson } from '../../learners/learners.js';
import { type LearnerSettings, readLearnerSettings } from '../../learners/settings.js';
import type { Solver } from '../../solve/solver.js';
import { mixCurves } from './maths/ladder/curve.js';
import { evaluateCurve } from './maths/ladder/evaluate.js';
import { curveTasks, type SearchTask } from './maths/ladder/task.js';
import { inBounds, ratioWithoutForecast, type Side } from './maths/market.js';
import {
  noEarnings,
  addEarnings,
  searchLesson,
  searchMenu,
  searchNetRadius,
} from './maths/menu.js';
import type { SolvedPolicy } from './policy.js';
import { readSearch, type SearchRequest } from './read.js';

export interface SearchLearnerSettings extends LearnerSettings {
  side: Side;
}

const PRICES_PER_PAUSE = 100;

export function readSearchLearner(request: api.SearchLearnerRequest): SearchLearnerSettings {
  const { id: _id, side = 'sell', ...shared } = request;
  // The lowest possible cap depends on each market, so the cap is checked again there.
  capTarget(readGoal({ maxRobustness: shared.maxRobustness }), 'ratio', 1);
  return { side, ...readLearnerSettings(shared, searchNetRadius) };
}

/** Blends the learner's policies, by the weights that their record has earned them. */
export async function solveLearnedPolicy(
  solver: Solver,
  { id, uid, settings, knowledge }: Learner<SearchLearnerSettings>,
  request: SearchRequest,
): Promise<SolvedPolicy> {
  const { side = 'sell', context } = request;
  if (side !== settings.side) {
    const detail = `The learner "${id}" is for the ${settings.side} side. Send "side": "${settings.side}", or use another learner.`;
    throw fieldProblem('/side', detail);
  }
  const read = readWithin(settings.maxRobustness, request);
  const { result: optimal, hit } = await solver.solve(curveTasks, read.task);
  const menu = searchMenu(read.task, optimal.policy, settings.rounds, context);
  const policy = mixCurves(
    read.task.market,
    menu.options,
    weightsFor(settings, knowledge, menu.situation),
  );
  const evaluation = evaluateCurve(policy, read.task);
  assertKept(evaluation, read.task.goal);
  return {
    read,
    solved: { policy, solver: optimal.solver, ...evaluation },
    hit,
    learner: { uid, menu },
  };
}

export function readSearchOutcome(
  solver: Solver,
  { side, maxRobustness, rounds }: SearchLearnerSettings,
  { minPrice, maxPrice, prediction, context, prices }: api.SearchOutcome,
): MakeLesson {
  const { task } = readWithin(maxRobustness, { side, minPrice, maxPrice, prediction });
  const outside = prices.findIndex((price) => !inBounds(task.market, price));
  if (outside >= 0) {
    throw fieldProblem(
      `/prices/${outside}`,
      `The price ${prices[outside]} is outside [${minPrice}, ${maxPrice}]. Widen the bounds, or leave this outcome out.`,
      'price_out_of_bounds',
    );
  }
  return async (pause) => {
    const { result: optimal } = await solver.solve(curveTasks, task);
    const menu = searchMenu(task, optimal.policy, rounds, context);
    let earnings = noEarnings(menu);
    for (const [at, price] of prices.entries()) {
      earnings = addEarnings(task.market, menu, earnings, price, at === prices.length - 1);
      if (at % PRICES_PER_PAUSE === 0) await pause();
    }
    return searchLesson(task.market, menu, earnings);
  };
}

/** The lower of the learner's cap and the request's applies. */
function readWithin(learnerCap = Infinity, request: SearchRequest): Read<SearchTask> {
  const { task, warnings } = readSearch(request);
  const lowest = ratioWithoutForecast(task.market);
  if (exceeds(lowest, learnerCap)) {
    const detail = `These bounds are too wide for the learner's maxRobustness of ${learnerCap}. The lowest possible is ${lowest}.`;
    throw capProblem('/maxPrice', detail, lowest);
  }
  const caps = { ...task.goal.caps, ratio: Math.min(task.goal.caps.ratio, learnerCap) };
  return { task: { ...task, goal: { ...task.goal, caps } }, warnings };
}
