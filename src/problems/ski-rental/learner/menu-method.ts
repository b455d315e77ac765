/** Learns to blend a menu of policies from the outcomes of forecasts, as the paper's methods do. */
import { learn, weightsFor } from '../../../core/learning/learner.js';
import type { Menu } from '../../../core/learning/lesson.js';
import { limits } from '../../../limits.js';
import type { Solver } from '../../../solve/solver.js';
import { keepForecast } from '../history/forecasts.js';
import { skiRentalLesson, skiRentalMenu } from '../maths/menu.js';
import { type DayPolicy, mixPolicies } from '../maths/policy.js';
import { checkPolicy, rentalTasks } from '../maths/task.js';
import { readSkiRental } from '../read.js';
import type { Choice, LearningMethod, Round } from './method.js';
import { type RentalSettings, termsOf } from './settings.js';

export const menuMethod: LearningMethod = {
  async choose(solver, { settings, knowledge }, round) {
    const { menu, ...choice } = await solveMenu(solver, settings, round);
    const policy = mixPolicies(menu.options, weightsFor(settings, knowledge, menu.situation));
    return { ...choice, solved: checkPolicy(policy, choice.read.task) };
  },

  async review(solver, { settings }, round, days) {
    const { menu, read, forecast } = await solveMenu(solver, settings, round);
    const lesson = skiRentalLesson(menu, read.task.prices, days);
    return { forecast, teach: (knowledge): void => void learn(settings, knowledge, lesson) };
  },
};

async function solveMenu(
  solver: Solver,
  settings: RentalSettings,
  { prediction, context }: Round,
): Promise<Omit<Choice, 'solved'> & { menu: Menu<DayPolicy> }> {
  const read = readSkiRental({ ...termsOf(settings), prediction });
  const { result, hit } = await solver.solve(rentalTasks, read.task);
  const { maxDays = limits.days } = settings;
  const menu = skiRentalMenu(read.task, result.policy as DayPolicy, maxDays, context);
  return { menu, read, hit, forecast: keepForecast(read.task.forecast) };
}
