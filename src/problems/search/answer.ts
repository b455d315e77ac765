/** The selling and buying answers that need no stored state. */
import type * as api from '../../../schemas/index.js';
import { guaranteeBody, promisedBody, shortfallBody } from '../../answers/promised.js';
import { keepsCaps } from '../../core/guarantee.js';
import { exceeds } from '../../core/loss.js';
import { clamp, finiteOrNull } from '../../core/numbers.js';
import type { Forecast, Span } from '../../core/prediction/forecast.js';
import { fieldProblem, type Warning } from '../../errors.js';
import type { Cached, Solver } from '../../solve/solver.js';
import { explainAmount, explainLadder } from './explain.js';
import { evaluateCurve } from './maths/ladder/evaluate.js';
import { priceLossCurve } from './maths/ladder/loss-curve.js';
import { curveTasks, type SearchTask } from './maths/ladder/task.js';
import { beatsBounds, inBounds, type Market, type SentPosition } from './maths/market.js';
import { bestPriceOnStep } from './maths/orders/place-orders.js';
import { DEFAULT_STEPS, ladderTasks } from './maths/orders/task.js';
import { type Order, readSize, remainingOf } from './maths/trading/order.js';
import { trade } from './maths/trading/trade.js';
import type { SolvedPolicy } from './policy.js';
import { readSearch } from './read.js';

const REPLACED: Warning = Object.freeze({
  code: 'guarantee_replaced',
  detail:
    'These figures start from your position, and take the place of all earlier ones. Only a cap holds from call to call.',
});
const OUT_OF_REACH: Warning = Object.freeze({
  code: 'cap_out_of_reach',
  detail:
    'No amount keeps the cap from this position. This is the safest one, and the figures give its worst case.',
});

export async function decideSearch(
  solver: Solver,
  request: api.SearchDecisionRequest,
): Promise<Cached<api.SearchDecision>> {
  const { price, final = false } = request;
  const filled = readFilled(request);
  const position = readPosition(request);
  const read = readSearch(request, position);
  const { task } = read;
  const { market } = task;
  assertPriceAccepted(market, request);
  if (position) read.warnings.push(REPLACED);
  const isInBounds = inBounds(market, price) && (!position || stayedInBounds(market, position));
  let { result: solved, hit } = await solver.solve(curveTasks, task);
  if (task.start && !keepsCaps(solved, task.goal)) {
    // Trading at the price on offer may bring the cap back within reach.
    ({ result: solved, hit } = await solver.solve(curveTasks, {
      ...task,
      forecast: forecastGiven(task, price),
    }));
    if (!keepsCaps(solved, task.goal)) read.warnings.push(OUT_OF_REACH);
  }

  const order: Order = {
    market,
    ...readSize(request),
    plan: { kind: 'curve', curve: solved.policy },
  };
  const fill = trade(
    order,
    { filled, value: 0, bestPrice: null },
    { price, later: final ? 0 : Infinity },
  );
  const promised = promisedBody(read, solved);
  if (!isInBounds) promised.warnings.push(outOfBoundsWarning(market));
  const result: api.SearchDecision = {
    amount: fill.amount,
    filled: fill.filled,
    remaining: remainingOf(order, fill.filled),
    ...promised,
  };
  if (request.explain) result.explanation = explainAmount(market, request, result);
  return { result, hit };
}

/** Finds the limit orders for a policy, and states what both are worth. */
export async function listOrders(
  solver: Solver,
  { read, solved, hit }: SolvedPolicy,
  { steps = DEFAULT_STEPS, priceStep, learnerId, explain, ...request }: api.SearchPolicyRequest,
): Promise<Cached<api.SearchPolicy>> {
  const { task } = read;
  const { market, forecast, goal } = task;
  if (!inBounds(market, bestPriceOnStep({ market, priceStep }))) {
    const detail = `No multiple of ${priceStep} lies within the price bounds. Send a smaller priceStep.`;
    throw fieldProblem('/priceStep', detail);
  }
  const { result: ladder } = await solver.solve(ladderTasks, {
    market,
    forecast,
    goal,
    curve: solved.policy,
    isLearned: learnerId !== undefined,
    steps,
    priceStep,
  });
  const { guarantee, shortfall } = evaluateCurve(ladder, task);
  const promised = promisedBody(read, solved);
  for (const [name, worst, cap, code] of [
    ['robustness', guarantee.robustness, goal.caps.ratio, 'ladder_exceeds_max_robustness'],
    ['worst shortfall', shortfall.worst, goal.caps.shortfall, 'ladder_exceeds_max_shortfall'],
  ] as const) {
    if (!exceeds(worst, cap)) continue;
    const detail =
      `No ladder of these steps keeps the cap, and this one's ${name} is ${worst}. ` +
      'Ask for more steps or a higher cap, or trade through a session.';
    promised.warnings.push({ code, detail });
  }
  const ladderShortfall = shortfallBody(shortfall, 1);
  const result = {
    ladder: ladder.map(({ price, fraction }) => ({ price, fraction })),
    ladderGuarantee: guaranteeBody(guarantee),
    ladderShortfall,
    curve: priceLossCurve(solved.policy, task).map((point) => ({
      ...point,
      ratio: finiteOrNull(point.ratio),
    })),
    ...promised,
    ...(explain && { explanation: explainLadder(market, ladder, ladderShortfall, request) }),
  };
  return { result, hit };
}

export function outOfBoundsWarning({ minPrice, maxPrice }: Market): Warning {
  return {
    code: 'price_out_of_bounds',
    detail: `A price was outside [${minPrice}, ${maxPrice}], so the guarantee does not hold.`,
  };
}

/** This route remembers no earlier price, so it has none that could confirm a wild one. */
function assertPriceAccepted(
  market: Market,
  { price, onOutOfBounds = 'confirm' }: api.SearchDecisionRequest,
): void {
  if (onOutOfBounds === 'accept' || inBounds(market, price)) return;
  if (onOutOfBounds === 'confirm' && !beatsBounds(market, price)) return;
  const detail = `The price ${price} is outside [${market.minPrice}, ${market.maxPrice}], and may be a wrong quote. If it is real, send "onOutOfBounds": "accept".`;
  throw fieldProblem('/price', detail, 'price_out_of_bounds');
}

function readFilled({ quantity = 1, filled = 0 }: api.SearchDecisionRequest): number {
  // A caller's own running sum may pass the quantity by a rounding error.
  if (!exceeds(filled, quantity)) return Math.min(filled, quantity);
  throw fieldProblem('/filled', `filled (${filled}) cannot be more than quantity (${quantity}).`);
}

function readPosition(request: api.SearchDecisionRequest): SentPosition | undefined {
  const { quantity = 1, filled = 0, value, bestPrice } = request;
  if (value === undefined && bestPrice === undefined) return undefined;
  if (value === undefined || bestPrice === undefined) {
    const missing = value === undefined ? 'value' : 'bestPrice';
    throw fieldProblem(
      `/${missing}`,
      `value and bestPrice go together. Add ${missing}, or send neither.`,
    );
  }
  if (filled === 0 && value !== 0) {
    throw fieldProblem(
      '/filled',
      `A value of ${value} needs trades behind it. Send what they came to as filled.`,
    );
  }
  return { quantity, filled, value, bestPrice };
}

function stayedInBounds(market: Market, { filled, value, bestPrice }: SentPosition): boolean {
  const bounded = filled * clamp(value / filled || 0, market.minPrice, market.maxPrice);
  return inBounds(market, bestPrice!) && Math.abs(value - bounded) <= 1e-9 * Math.abs(value);
}

/** The forecast, given that the best price to come is at least as good as the one on offer. */
function forecastGiven({ market, forecast }: SearchTask, price: number): Forecast {
  const offered = clamp(price, market.minPrice, market.maxPrice);
  const better = market.side === 'sell' ? Math.max : Math.min;
  const moved = <T extends Span>(span: T): T => ({
    ...span,
    lower: better(span.lower, offered),
    upper: better(span.upper, offered),
  });
  return { ranges: forecast.ranges.map(moved), span: moved(forecast.span) };
}
