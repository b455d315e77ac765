/** What a learner of selling or buying is created with, and what it decides. */
import type * as api from '../../../schemas/index.js';
import type { Read } from '../../answers/promised.js';
import { capProblem, capTarget } from '../../core/caps.js';
import { assertKept } from '../../core/guarantee.js';
import { weightsFor } from '../../core/learning/learner.js';
import { exceeds, readGoal } from '../../core/loss.js';
import { fieldProblem } from '../../errors.js';
import type { Learner } from '../../learners/learners.js';
import { type LearnerSettings, readLearnerSettings } from '../../learners/settings.js';
import type { Solver } from '../../solve/solver.js';
import { mixCurves } from './maths/ladder/curve.js';
import { evaluateCurve } from './maths/ladder/evaluate.js';
import { curveTasks, type SearchTask } from './maths/ladder/task.js';
import { ratioWithoutForecast, type Side } from './maths/market.js';
import { searchMenu, searchNetRadius } from './maths/menu.js';
import type { SolvedPolicy } from './policy.js';
import { readSearch, type SearchRequest } from './read.js';

export interface SearchLearnerSettings extends LearnerSettings {
  side: Side;
}

export function readSearchLearner(request: api.SearchLearnerRequest): SearchLearnerSettings {
  const { id: _id, side = 'sell', ...shared } = request;
  // The lowest possible cap depends on each market, so the cap is checked again there.
  capTarget(readGoal({ maxRobustness: shared.maxRobustness }), 'ratio', 1);
  return { side, ...readLearnerSettings(shared, searchNetRadius) };
}

/** Blends the learner's policies, with the weights that it has learned. */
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
  const read = readWithinCap(settings.maxRobustness, request);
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

/** The lower of the learner's cap and the request's applies. */
export function readWithinCap(learnerCap = Infinity, request: SearchRequest): Read<SearchTask> {
  const { task, warnings } = readSearch(request);
  const lowest = ratioWithoutForecast(task.market);
  if (exceeds(lowest, learnerCap)) {
    const detail = `These bounds are too wide for the learner's maxRobustness of ${learnerCap}. The lowest possible is ${lowest}.`;
    throw capProblem('/maxPrice', detail, lowest);
  }
  const caps = { ...task.goal.caps, ratio: Math.min(task.goal.caps.ratio, learnerCap) };
  return { task: { ...task, goal: { ...task.goal, caps } }, warnings };
}
