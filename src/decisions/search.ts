/** The selling and buying answers that need no stored state. */
import type * as api from '../../schemas/index.js';
import { capTarget, exceeds, ratioGoal } from '../core/loss.js';
import { isOneInterval } from '../core/prediction/forecast.js';
import { readPrediction } from '../core/prediction/read.js';
import { priceScale } from '../core/prediction/scales.js';
import type { Curve } from '../core/search/curve.js';
import { evaluateCurve } from '../core/search/evaluate.js';
import { assertGridFits } from '../core/search/grid.js';
import { ladderOf, priceRatioCurve } from '../core/search/ladder.js';
import { inBounds, type Market, marketOf, ratioWithoutForecast } from '../core/search/market.js';
import { remainingOf, trade } from '../core/search/trade.js';
import { fieldProblem, type Warning } from '../errors.js';
import type { Cached, Solver } from '../solve/solver.js';
import type { SearchTask } from '../core/search/task.js';
import type { Solved } from '../core/task.js';
import { guaranteeBody, promisedBody, type Read } from './promised.js';

export type SearchRequest = Omit<api.SearchPolicyRequest, 'steps'>;

export function readSearch(request: SearchRequest): Read<SearchTask> {
  const { side = 'sell', minPrice, maxPrice, maxRobustness, epsilon } = request;
  const market = marketOf(side, minPrice, maxPrice);
  const { forecast, warnings } = readPrediction(request.prediction, priceScale(minPrice, maxPrice));
  if (epsilon !== undefined && request.solver !== 'highs') {
    const detail = 'epsilon sets the grid of HiGHS. Add "solver": "highs", or leave it out.';
    throw fieldProblem('/epsilon', detail, 'unsupported_option');
  }
  if (request.context && request.learnerId === undefined) {
    const detail = 'Only a learner reads context. Add learnerId, or leave it out.';
    throw fieldProblem('/context', detail, 'unsupported_option');
  }
  if (epsilon !== undefined) assertGridFits(market, epsilon);
  const goal = ratioGoal(maxRobustness);
  if (maxRobustness !== undefined) capTarget(goal, 'ratio', ratioWithoutForecast(market));
  const solver = request.solver === 'highs' || !isOneInterval(forecast) ? 'highs' : 'direct';
  return { task: { kind: 'search', solver, market, forecast, goal, epsilon }, warnings };
}

export async function decideSearch(
  solver: Solver,
  request: api.SearchDecisionRequest,
): Promise<Cached<api.SearchDecision>> {
  const { quantity = 1, filled = 0, price, final = false } = request;
  // A caller's own running sum may pass the quantity by a rounding error.
  if (exceeds(filled, quantity)) {
    throw fieldProblem('/filled', `filled (${filled}) cannot be more than quantity (${quantity}).`);
  }
  const read = readSearch(request);
  const { result: solved, hit } = await solver.solve(read.task);
  const order = { market: read.task.market, curve: solved.policy, quantity };
  const fill = trade(order, Math.min(filled, quantity), price, final);
  const promised = promisedBody(read, solved);
  if (!inBounds(order.market, price)) promised.warnings.push(outOfBoundsWarning(order.market));
  return { result: { ...fill, remaining: remainingOf(order, fill.filled), ...promised }, hit };
}

export function searchPolicyBody(
  read: Read<SearchTask>,
  solved: Solved<Curve>,
  steps = 50,
): api.SearchPolicy {
  const { task } = read;
  const ladder = ladderOf(task.market, solved.policy, steps);
  const ladderGuarantee = evaluateCurve(ladder, task).guarantee;
  const promised = promisedBody(read, solved);
  if (exceeds(ladderGuarantee.robustness, task.goal.caps.ratio)) {
    promised.warnings.push({
      code: 'ladder_exceeds_max_robustness',
      detail:
        `The ladder's own robustness is ${ladderGuarantee.robustness}, above maxRobustness. ` +
        'Ask for more steps and a slightly lower cap, or trade through a session.',
    });
  }
  return {
    ladder: ladder.map(({ price, fraction }) => ({ price, fraction })),
    ladderGuarantee: guaranteeBody(ladderGuarantee),
    curve: priceRatioCurve(solved.policy, task),
    ...promised,
  };
}

export function outOfBoundsWarning({ minPrice, maxPrice }: Market): Warning {
  return {
    code: 'price_out_of_bounds',
    detail: `A price was outside [${minPrice}, ${maxPrice}], so the guarantee does not hold.`,
  };
}
