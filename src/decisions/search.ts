/** The selling and buying answers that need no stored state. */
import type * as api from '../../schemas/index.js';
import { exceeds, goalOf } from '../core/loss.js';
import { readPrediction } from '../core/prediction/read.js';
import { priceScale } from '../core/prediction/scales.js';
import type { Curve } from '../core/search/curve.js';
import { reachableGoal } from '../core/search/direct.js';
import { evaluateCurve } from '../core/search/evaluate.js';
import { assertGridFits } from '../core/search/grid.js';
import { ladderOf, priceLossCurve } from '../core/search/ladder.js';
import { inBounds, type Market, marketOf, scaleOf } from '../core/search/market.js';
import { remainingOf, trade } from '../core/search/trade.js';
import { fieldProblem, type Warning } from '../errors.js';
import type { Cached, Solver } from '../solve/solver.js';
import type { SearchTask } from '../core/search/task.js';
import type { Solved } from '../core/task.js';
import { finiteOrNull, guaranteeBody, promisedBody, type Read, shortfallBody } from './promised.js';

export type SearchRequest = Omit<api.SearchPolicyRequest, 'steps'>;

export function readSearch(request: SearchRequest): Read<SearchTask> {
  const { side = 'sell', minPrice, maxPrice, epsilon } = request;
  const market = marketOf(side, minPrice, maxPrice, request);
  const { forecast, warnings } = readPrediction(request.prediction, priceScale(minPrice, maxPrice));
  if (epsilon !== undefined && request.solver !== 'highs') {
    const detail = 'epsilon sets the grid of HiGHS. Add "solver": "highs", or leave it out.';
    throw fieldProblem('/epsilon', detail, 'unsupported_option');
  }
  if (
    request.learnerId !== undefined &&
    (request.objective === 'shortfall' || request.maxShortfall !== undefined)
  ) {
    const field = request.objective === 'shortfall' ? 'objective' : 'maxShortfall';
    throw fieldProblem(
      `/${field}`,
      `A learner works in ratios. Leave out ${field}, or learnerId.`,
      'unsupported_option',
    );
  }
  if (request.context && request.learnerId === undefined) {
    const detail = 'Only a learner reads context. Add learnerId, or leave it out.';
    throw fieldProblem('/context', detail, 'unsupported_option');
  }
  if (epsilon !== undefined) assertGridFits(market, epsilon);
  const solver = request.solver === 'highs' ? 'highs' : 'direct';
  const goal = goalOf(request, scaleOf(market));
  const task: SearchTask = { kind: 'search', solver, market, forecast, goal, epsilon };
  // Refused here, an impossible cap takes no place in the solver's queue.
  if (solver === 'highs') reachableGoal(task);
  return { task, warnings };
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
  const { amount } = fill;
  const { solver: used, guarantee, shortfall, ranges, warnings } = promised;
  const remaining = remainingOf(order, fill.filled);
  return {
    result: {
      amount,
      filled: fill.filled,
      remaining,
      solver: used,
      guarantee,
      shortfall,
      ranges,
      warnings,
    },
    hit,
  };
}

export function searchPolicyBody(
  read: Read<SearchTask>,
  solved: Solved<Curve>,
  steps = 50,
): api.SearchPolicy {
  const { task } = read;
  const ladder = ladderOf(task.market, solved.policy, steps);
  const { guarantee: ladderGuarantee, shortfall: ladderShortfall } = evaluateCurve(ladder, task);
  const promised = promisedBody(read, solved);
  for (const [name, worst, cap, code] of [
    [
      'robustness',
      ladderGuarantee.robustness,
      task.goal.caps.ratio,
      'ladder_exceeds_max_robustness',
    ],
    [
      'worst shortfall',
      ladderShortfall.worst,
      task.goal.caps.shortfall,
      'ladder_exceeds_max_shortfall',
    ],
  ] as const) {
    if (!exceeds(worst, cap)) continue;
    const detail =
      `The ladder's own ${name} is ${worst}, above its cap. ` +
      'Ask for more steps and a slightly lower cap, or trade through a session.';
    promised.warnings.push({ code, detail });
  }
  return {
    ladder: ladder.map(({ price, fraction }) => ({ price, fraction })),
    ladderGuarantee: guaranteeBody(ladderGuarantee),
    ladderShortfall: shortfallBody(ladderShortfall, 1),
    curve: priceLossCurve(solved.policy, task).map((point) => ({
      ...point,
      ratio: finiteOrNull(point.ratio),
    })),
    ...promised,
  };
}

export function outOfBoundsWarning({ minPrice, maxPrice }: Market): Warning {
  return {
    code: 'price_out_of_bounds',
    detail: `A price was outside [${minPrice}, ${maxPrice}], so the guarantee does not hold.`,
  };
}
