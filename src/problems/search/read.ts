/** Reads a request to sell or buy into a task. An option that cannot be honoured is refused. */
import type * as api from '../../../schemas/index.js';
import type { Read } from '../../answers/promised.js';
import { capProblem } from '../../core/caps.js';
import { readGoal } from '../../core/loss.js';
import { readPrediction } from '../../core/prediction/read.js';
import { priceScale } from '../../core/prediction/scales.js';
import { attempt, Problem, refuseOption } from '../../errors.js';
import { feasibleGoal } from './maths/ladder/direct.js';
import { assertGridFits } from './maths/ladder/grid.js';
import type { SearchTask } from './maths/ladder/task.js';
import {
  normalisePosition,
  readMarket,
  shortfallScale,
  type SentPosition,
} from './maths/market.js';
import {
  breakableCaps,
  highestLoss,
  readSize,
  type LossBoundTerms,
} from './maths/trading/order.js';

export type SearchRequest = Omit<api.SearchPolicyRequest, 'steps' | 'priceStep'> &
  Pick<api.SessionRequest, 'quantity' | 'maxPerTick' | 'ticks'>;

export function readSearch(request: SearchRequest, position?: SentPosition): Read<SearchTask> {
  const { side = 'sell', minPrice, maxPrice, epsilon, learnerId, ticks } = request;
  const market = readMarket(side, minPrice, maxPrice, request);
  const { forecast, warnings } = readPrediction(request.prediction, priceScale(minPrice, maxPrice));
  if (epsilon !== undefined && request.solver !== 'highs') {
    refuseOption(
      'epsilon',
      'epsilon sets the grid of HiGHS. Add "solver": "highs", or leave it out.',
    );
  }
  if (
    learnerId !== undefined &&
    (request.objective === 'shortfall' || request.maxShortfall !== undefined)
  ) {
    const field = request.objective === 'shortfall' ? 'objective' : 'maxShortfall';
    refuseOption(field, `A learner works in ratios. Leave out ${field}, or learnerId.`);
  }
  if (request.context && learnerId === undefined) {
    refuseOption('context', 'Only a learner reads context. Add learnerId, or leave it out.');
  }
  if (epsilon !== undefined) assertGridFits(market, epsilon);
  const solver = request.solver === 'highs' ? 'highs' : 'direct';
  const goal = readGoal(request, shortfallScale(market));
  const start = position && normalisePosition(market, position);
  const task: SearchTask = { solver, market, forecast, goal, epsilon, start };
  if (ticks !== undefined) fitCapsToDeadline(task, { market, ...readSize(request), ticks });
  // Refused here, an impossible cap takes no place in the solver's queue.
  if (solver === 'highs') feasibleGoal(task);
  return { task, warnings };
}

/** No plan's guarantee uses the deadline, so a rule that did might keep a cap that is refused here. */
function fitCapsToDeadline(task: SearchTask, room: LossBoundTerms): void {
  const caps = (task.goal.caps = breakableCaps(room, task.goal.caps));
  const refusal = attempt(() => feasibleGoal(task));
  if (!(refusal instanceof Problem)) return;
  if (refusal.code !== 'robustness_unreachable') throw refusal;
  const { pointer } = refusal.errors[0]!;
  const measure = pointer === '/maxShortfall' ? 'shortfall' : 'ratio';
  const lowest = Math.min(refusal.lowestPossible ?? Infinity, highestLoss(room)[measure]);
  const detail = `A ${pointer.slice(1)} of ${caps[measure]} is too low here. The lowest that whento can keep is ${lowest}.`;
  throw capProblem(pointer, detail, lowest);
}
