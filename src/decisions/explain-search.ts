/** An answer about selling or buying in a few plain sentences, with the money. */
import type * as api from '../../schemas/index.js';
import type { Curve } from '../core/search/curve.js';
import { ladderOf } from '../core/search/ladder.js';
import type { Market } from '../core/search/market.js';
import type { Order } from '../core/search/order.js';
import { exactly, money, percent } from './wording.js';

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

export function explainCurve(market: Market, curve: Curve, promised: api.Promised): Explanation {
  return { summary: `${curvePlan(market, curve)} ${promise(promised, 1)}` };
}

export function explainOrder(
  order: Order,
  isAdvised: boolean,
  promised: api.Promised,
): Explanation {
  const { market, curve, quantity, guard } = order;
  const trimmed = guard ? ', as far as the cap allows' : '';
  const plan = curve
    ? curvePlan(market, curve)
    : `${verbOf(market.side)} ${isAdvised ? 'what you advise' : 'when the price beats what your paths expect of the ticks to come'}${trimmed}.`;
  return { summary: `${plan} ${promise(promised, quantity)}` };
}

function curvePlan(market: Market, curve: Curve): string {
  const rungs = ladderOf(market, curve, 1000);
  const [first, last] = [rungs[0]!, rungs.at(-1)!];
  const start = `${verbOf(market.side)} ${first.fraction < 0.005 ? 'a little' : `up to ${percent(first.fraction)}`} once the price reaches ${exactly(first.price)}`;
  const rest =
    rungs.length > 1 ? `, more as it gets better, and all by ${exactly(last.price)}` : '';
  return `${start}${rest}; whatever is left goes at the last price.`;
}

function promise({ shortfall: { expected, worst } }: api.Promised, quantity: number): string {
  const gap = (each: number): string =>
    `${money(each)} a unit${quantity === 1 ? '' : `, or ${money(each * quantity)} in all,`}`;
  const limit = `While prices keep within their bounds, you do at most ${gap(worst!)} worse than someone who knew the future.`;
  if (expected! >= worst! * (1 - 1e-6)) return limit;
  return `${limit} If the forecast is as reliable as it says, expect at most ${gap(expected!).replace(/,$/, '')}.`;
}

function verbOf(side: Market['side']): string {
  return side === 'sell' ? 'Sell' : 'Buy';
}
