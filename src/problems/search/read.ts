/** Reads a request to sell or buy into a task. An option that cannot be honoured is refused. */
import type * as api from '../../../schemas/index.js';
import type { Read } from '../../answers/promised.js';
import { readGoal } from '../../core/loss.js';
import { readPrediction } from '../../core/prediction/read.js';
import { priceScale } from '../../core/prediction/scales.js';
import { fieldRefusal } from '../../errors.js';
import { reachableGoal } from './maths/ladder/direct.js';
import { assertGridFits } from './maths/ladder/grid.js';
import type { SearchTask } from './maths/ladder/task.js';
import { normalisePosition, readMarket, scaleOf, type SentPosition } from './maths/market.js';

export type SearchRequest = Omit<api.SearchPolicyRequest, 'steps' | 'priceStep'>;

export function readSearch(request: SearchRequest, position?: SentPosition): Read<SearchTask> {
  const { side = 'sell', minPrice, maxPrice, epsilon, learnerId } = request;
  const market = readMarket(side, minPrice, maxPrice, request);
  const { forecast, warnings } = readPrediction(request.prediction, priceScale(minPrice, maxPrice));
  if (epsilon !== undefined && request.solver !== 'highs') {
    refuse('epsilon', 'epsilon sets the grid of HiGHS. Add "solver": "highs", or leave it out.');
  }
  if (
    learnerId !== undefined &&
    (request.objective === 'shortfall' || request.maxShortfall !== undefined)
  ) {
    const field = request.objective === 'shortfall' ? 'objective' : 'maxShortfall';
    refuse(field, `A learner works in ratios. Leave out ${field}, or learnerId.`);
  }
  if (request.context && learnerId === undefined) {
    refuse('context', 'Only a learner reads context. Add learnerId, or leave it out.');
  }
  if (epsilon !== undefined) assertGridFits(market, epsilon);
  const solver = request.solver === 'highs' ? 'highs' : 'direct';
  const goal = readGoal(request, scaleOf(market));
  const start = position && normalisePosition(market, position);
  const task: SearchTask = { solver, market, forecast, goal, epsilon, start };
  // Refused here, an impossible cap takes no place in the solver's queue.
  if (solver === 'highs') reachableGoal(task);
  return { task, warnings };
}

export function refuse(field: string, detail: string): never {
  throw fieldRefusal(`/${field}`, detail, 'unsupported_option');
}
