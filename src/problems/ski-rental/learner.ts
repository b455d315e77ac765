/** What a rent-or-buy learner decides, and what it learns from an outcome. */
import type * as api from '../../../schemas/index.js';
import { weightsFor } from '../../core/learning/learner.js';
import type { Menu } from '../../core/learning/lesson.js';
import { wholeDay } from '../../core/prediction/scales.js';
import type { Learner, MakeLesson } from '../../learners/learners.js';
import { type LearnerSettings, readLearnerSettings } from '../../learners/settings.js';
import type { Cached, Solver } from '../../solve/solver.js';
import { drawDecision } from './answer.js';
import { rentalNetRadius, skiRentalLesson, skiRentalMenu } from './maths/menu.js';
import { type DayPolicy, mixPolicies } from './maths/policy.js';
import { readBreakEven } from './maths/prices/price-list.js';
import { ratioWithoutForecast } from './maths/problem.js';
import { checkPolicy, rentalTasks, type SkiRentalTask } from './maths/task.js';
import { type ReadSkiRental, readSkiRental } from './read.js';

export interface RentalLearnerSettings extends LearnerSettings {
  buyCost: number;
  rentCost: number;
  maxDays: number;
}

export function readRentalLearner(request: api.SkiRentalLearnerRequest): RentalLearnerSettings {
  const { id: _id, buyCost, rentCost = 1, maxDays, ...shared } = request;
  const lowest = ratioWithoutForecast(readBreakEven(buyCost, rentCost), 0);
  return { buyCost, rentCost, maxDays, ...readLearnerSettings(shared, lowest, rentalNetRadius) };
}

export async function decideLearnedSkiRental(
  solver: Solver,
  { settings, knowledge }: Learner<RentalLearnerSettings>,
  { prediction, context, seed, explain, labels }: api.LearnedDecisionRequest,
): Promise<Cached<api.SkiRentalDecision>> {
  const read = { ...readRound(settings, prediction), explain, labels };
  const { result: menu, hit } = await solveMenu(solver, settings, read.task, context);
  const policy = mixPolicies(menu.options, weightsFor(settings, knowledge, menu.situation));
  return { result: drawDecision(read, checkPolicy(policy, read.task), settings.method, seed), hit };
}

export function readSkiRentalOutcome(
  solver: Solver,
  settings: RentalLearnerSettings,
  { prediction, context, days }: api.SkiRentalOutcome,
): MakeLesson {
  const { task } = readRound(settings, prediction);
  return async () => {
    const { result: menu } = await solveMenu(solver, settings, task, context);
    return skiRentalLesson(menu, task.prices, wholeDay(days));
  };
}

function readRound(settings: RentalLearnerSettings, prediction?: api.Prediction): ReadSkiRental {
  const { buyCost, rentCost, maxRobustness } = settings;
  return readSkiRental({ buyCost, rentCost, objective: 'ratio', maxRobustness, prediction });
}

async function solveMenu(
  solver: Solver,
  { maxDays }: RentalLearnerSettings,
  task: SkiRentalTask,
  context?: number[],
): Promise<Cached<Menu<DayPolicy>>> {
  const { result, hit } = await solver.solve(rentalTasks, task);
  return { result: skiRentalMenu(task, result.policy as DayPolicy, maxDays, context), hit };
}
