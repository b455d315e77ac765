/** Teaches a search learner from finished price paths. */
import type * as api from '../../../schemas/index.js';
import { learn } from '../../core/learning/learner.js';
import type { Lesson } from '../../core/learning/lesson.js';
import { fieldProblem } from '../../errors.js';
import {
  atOutcome,
  type Learner,
  OUTCOMES_PER_COMMIT,
  parseLearner,
} from '../../learners/learners.js';
import { claimOutcomeIds, lockLearners, updateLearners } from '../../learners/rows.js';
import type { TimeBudget } from '../../scheduling/time-budget.js';
import type { Solver } from '../../solve/solver.js';
import type { Database, Sql } from '../../store/database.js';
import { notFound } from '../../store/identity.js';
import { readWithinCap, type SearchLearnerSettings } from './learner.js';
import { curveTasks, type SearchTask } from './maths/ladder/task.js';
import { inBounds } from './maths/market.js';
import { addEarnings, noEarnings, searchLesson, searchMenu } from './maths/menu.js';

export interface Outcome {
  id?: string;
  lesson: Lesson;
}

const PRICES_PER_PAUSE = 100;

/**
 * All are checked before any is learned, so a wrong one changes nothing. A batch that is cut short
 * keeps its earlier parts.
 */
export async function recordOutcomes(
  database: Database,
  solver: Solver,
  { id: learnerId, uid, settings }: Learner<SearchLearnerSettings>,
  sent: readonly api.SearchOutcome[],
  time: TimeBudget,
): Promise<api.OutcomeCounts> {
  const checked = [];
  for (const [index, outcome] of sent.entries()) {
    checked.push({ ...outcome, task: atOutcome(index, () => readOutcome(settings, outcome)) });
    await time.pause();
  }

  let accepted = 0;
  for (let start = 0; start < checked.length; start += OUTCOMES_PER_COMMIT) {
    const part: Outcome[] = [];
    for (const { id, task, context, prices } of checked.slice(start, start + OUTCOMES_PER_COMMIT)) {
      time.assertInTime(`Its first ${start} outcomes are stored. Send the rest.`);
      const { result: optimal } = await solver.solve(curveTasks, task);
      const menu = searchMenu(task, optimal.policy, settings.rounds, context);
      let earnings = noEarnings(menu);
      for (const [at, price] of prices.entries()) {
        earnings = addEarnings(task.market, menu, earnings, price, at === prices.length - 1);
        if (at % PRICES_PER_PAUSE === 0) await time.pause();
      }
      part.push({ id, lesson: searchLesson(task.market, menu, earnings) });
    }
    const taught = await database.transaction((sql) => teach(sql, uid, part));
    if (taught === undefined) throw notFound('learner', learnerId);
    accepted += taught;
  }
  return { accepted, duplicates: sent.length - accepted };
}

/** Returns how many outcomes were new, or `undefined` if the learner has been deleted. */
export async function teach(
  sql: Sql,
  uid: string,
  outcomes: readonly Outcome[],
): Promise<number | undefined> {
  const [row] = await lockLearners(sql, [uid], 'wait');
  if (!row) return undefined;
  const learner = parseLearner(row);
  const ids = outcomes.flatMap(({ id }) => id ?? []);
  const unseen = await claimOutcomeIds(sql, uid, ids);
  const fresh = outcomes.filter(({ id }) => id === undefined || unseen.delete(id));
  for (const { lesson } of fresh) learn(learner.settings, learner.knowledge, lesson);
  await updateLearners(sql, [learner]);
  return fresh.length;
}

function readOutcome(
  { side, maxRobustness }: SearchLearnerSettings,
  { minPrice, maxPrice, prediction, prices }: api.SearchOutcome,
): SearchTask {
  const { task } = readWithinCap(maxRobustness, { side, minPrice, maxPrice, prediction });
  const outside = prices.findIndex((price) => !inBounds(task.market, price));
  if (outside < 0) return task;
  throw fieldProblem(
    `/prices/${outside}`,
    `The price ${prices[outside]} is outside [${minPrice}, ${maxPrice}]. Widen the bounds, or leave this outcome out.`,
    'price_out_of_bounds',
  );
}
