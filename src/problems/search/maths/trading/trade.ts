/**
 * What one price trades, for every transport and the backtests. The plan proposes an amount, the guard
 * trims it, and the limit and the deadline have the last word. With a curve alone it is the paper's
 * PFA (Algorithm 3).
 */
import { withoutNoise } from '../../../../core/numbers.js';
import { fractionAt } from '../ladder/curve.js';
import { inBounds, isBetter, signed, worstPrice } from '../market.js';
import { scheduledUnits } from '../schedule/schedule.js';
import { guardedAmount, hindsightAverage } from './guard.js';
import {
  countUnits,
  difference,
  DUST,
  hindsightPrices,
  type Lots,
  type Order,
  type Position,
  type Totals,
  withPrice,
} from './order.js';

export interface Offer {
  price: number;
  /** How many ticks may follow: 0 for the final one, and Infinity with no deadline. */
  later: number;
  advice?: number;
}

export interface Fill extends Position {
  amount: number;
  /** Under a guard: whether the amount is another than the plan's. */
  guarded?: boolean;
}

/** Amounts that differ by this share of the quantity are the same but for rounding. */
const ROUNDING = 1e-12;

export function trade(order: Order, position: Position, offer: Offer): Fill {
  const { market, quantity } = order;
  const { price, later } = offer;
  const before = position.unrounded ?? position;
  const left = quantity - before.filled;
  const bestPrices = withPrice(
    hindsightPrices(market, position),
    signed(market, price),
    countUnits(order),
  );

  const wanted = later === 0 ? left : Math.min(left, propose(order, before.filled, offer));
  const safe = keepSafe(order, before, bestPrices, offer, Math.min(wanted, order.maxPerTick));
  const amount = meetDeadline(order, left, later, safe, safe > wanted);

  const fill: Fill = {
    amount,
    // A caller who keeps its own count can be short by dust. That counts as done.
    filled: left - amount < DUST * quantity ? quantity : before.filled + amount,
    value: before.value + amount * price,
    bestPrice: signed(market, bestPrices[0]!),
    bestPrices,
  };
  if (order.guard) fill.guarded = later > 0 && Math.abs(amount - wanted) > 2 * DUST * quantity;
  return order.lots ? roundToLots(order, order.lots, position, fill, price) : fill;
}

/** Hindsight's average price on the ticks so far, under the same limit. */
export function bestAverage({ market, quantity, maxPerTick }: Order, position: Position): number {
  const prices = hindsightPrices(market, position);
  return signed(market, hindsightAverage(prices, maxPerTick / quantity, -Infinity));
}

function propose(order: Order, filled: number, { price, later, advice = 0 }: Offer): number {
  const { market, quantity, maxPerTick, plan } = order;
  switch (plan.kind) {
    case 'advice':
      return advice;
    case 'schedule': {
      const left = (quantity - filled) / maxPerTick;
      return (
        maxPerTick * scheduledUnits(market, plan.schedule, countUnits(order), left, later, price)
      );
    }
    case 'curve': {
      // Adding and taking away the quantity rounds to its last bit, so amounts add up to it exactly.
      const target = quantity * fractionAt(market, plan.curve, price) + quantity - quantity;
      return Math.max(0, target - filled);
    }
  }
}

/** Applies the bounds and the guard. The final tick has no choice left for them to make. */
function keepSafe(
  { market, quantity, maxPerTick, guard: caps }: Order,
  { filled, value }: Totals,
  prices: readonly number[],
  { price, later }: Offer,
  wanted: number,
): number {
  if (later === 0) return wanted;
  const most = Math.min(maxPerTick, quantity - filled);
  if (!inBounds(market, price)) return isBetter(market, price, worstPrice(market)) ? most : 0;
  if (!caps) return wanted;
  const remaining = 1 - filled / quantity;
  const secured = signed(market, value / quantity + remaining * worstPrice(market));
  const share = guardedAmount(
    { market, caps, limit: maxPerTick / quantity },
    { remaining, secured, prices },
    signed(market, price),
    wanted / quantity,
  );
  return share === wanted / quantity ? wanted : Math.min(share * quantity, most);
}

/** Raises an amount to what the later ticks could not take. `isForced` says that the guard needs it. */
function meetDeadline(
  { quantity, maxPerTick }: Order,
  left: number,
  later: number,
  amount: number,
  isForced: boolean,
): number {
  const most = Math.min(left, maxPerTick);
  const due = left - maxPerTick * later;
  const inTime = due > amount + ROUNDING * quantity ? Math.min(due, most) : amount;
  return withoutDust(inTime, left, most, quantity, isForced || due > ROUNDING * quantity);
}

function roundToLots(order: Order, lots: Lots, before: Totals, exact: Fill, price: number): Fill {
  const count = Math.floor((lots.count * exact.filled) / order.quantity + lots.draw);
  const rounded = count >= lots.count ? order.quantity : withoutNoise(count * lots.size);
  const filled = Math.max(before.filled, rounded);
  const amount = difference(order, filled, before.filled);
  const unrounded = { filled: exact.filled, value: exact.value };
  return { ...exact, amount, filled, value: before.value + amount * price, unrounded };
}

/** Neither trades nor leaves a negligible amount. One that is needed is rounded up, not dropped. */
function withoutDust(
  amount: number,
  left: number,
  most: number,
  quantity: number,
  isNeeded: boolean,
): number {
  const dust = 1.001 * DUST * quantity;
  if (left < DUST * quantity) return 0;
  if (amount === 0 || amount === left) return amount;
  if (amount < dust && !isNeeded) return 0;
  const enough = Math.min(Math.max(amount, dust), most);
  if (left - enough >= dust) return enough;
  return left - most <= ROUNDING * quantity ? most : left - dust;
}
