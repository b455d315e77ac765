/** An answer about selling or buying in a few plain sentences, with the money. */
import type * as api from '../../../schemas/index.js';
import { exactly, money, percent } from '../../answers/wording.js';
import type { Curve } from './maths/ladder/curve.js';
import { buildLadder } from './maths/ladder/ladder.js';
import type { Market } from './maths/market.js';
import { isLimited, type Order } from './maths/trading/order.js';

type Explanation = api.SearchExplanation;

export function explainAmount(
  { side }: Market,
  decision: api.SearchDecision,
  price: number,
  quantity: number,
): Explanation {
  const { amount, remaining } = decision;
  const action =
    amount > 0
      ? `${verbOf(side)} ${money(amount)} at ${exactly(price)}`
      : `Do not ${side} at ${exactly(price)}`;
  return { summary: `${action}, which leaves ${money(remaining)}. ${promise(decision, quantity)}` };
}

export function explainLadder(
  market: Market,
  ladder: Curve,
  shortfall: api.Promised['shortfall'],
): Explanation {
  const plan = `${ladderPlan(market, ladder)}; whatever is left goes at the last price.`;
  return { summary: `${plan} ${promise({ shortfall }, 1)}` };
}

/** `promised` is left out once the guarantee no longer holds. */
export function explainOrder(order: Order, promised?: api.Promised): Explanation {
  const { market, plan, quantity, guard, maxPerTick, lots } = order;
  const wish =
    plan.kind === 'curve'
      ? ladderPlan(market, buildLadder(market, plan.curve, 1000))
      : `${verbOf(market.side)} ${plan.kind === 'advice' ? 'what you advise' : 'when the price beats what your paths expect of the ticks to come'}`;
  const trimmed = guard ? ', as far as the cap allows' : '';
  const end = !isLimited(order)
    ? '; whatever is left goes at the last price'
    : `, but at most ${money(maxPerTick)} a tick, and starting in time to finish`;
  const rounding = lots ? ' Those figures are averages over the rounding to lots.' : '';
  const outcome = promised
    ? promise(promised, quantity) + rounding
    : 'Its guarantee no longer holds.';
  return { summary: `${wish}${trimmed}${end}. ${outcome}` };
}

function ladderPlan(market: Market, rungs: Curve): string {
  const [first, last] = [rungs[0]!, rungs.at(-1)!];
  const start = `${verbOf(market.side)} ${first.fraction < 0.005 ? 'a little' : `up to ${percent(first.fraction)}`} once the price reaches ${exactly(first.price)}`;
  if (rungs.length === 1) return start;
  return `${start}, more as it gets better, and ${last.fraction < 1 ? percent(last.fraction) : 'all'} by ${exactly(last.price)}`;
}

function promise(
  { shortfall: { expected, worst } }: Pick<api.Promised, 'shortfall'>,
  quantity: number,
): string {
  const gap = (each: number): string =>
    `${money(each)} a unit${quantity === 1 ? '' : `, or ${money(each * quantity)} in all,`}`;
  const limit = `While prices keep within their bounds, you do at most ${gap(worst!)} worse than someone who knew the future.`;
  if (expected! >= worst! * (1 - 1e-6)) return limit;
  return `${limit} If the forecast is as reliable as it says, expect at most ${gap(expected!).replace(/,$/, '')}.`;
}

function verbOf(side: Market['side']): string {
  return side === 'sell' ? 'Sell' : 'Buy';
}
