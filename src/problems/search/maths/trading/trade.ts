/**
 * What one price trades, for every transport and the backtests. The plan proposes an amount, the guard
 * trims it, and the limit and the deadline have the last word. With a curve alone it is the paper's
 * PFA (Algorithm 3).
 */
import { clamp, withoutNoise } from '../../../../core/numbers.js';
import { fractionAt } from '../ladder/curve.js';
import { worstLosses } from '../ladder/evaluate.js';
import { inBounds, isBetter, signed, worstPrice } from '../market.js';
import { scheduledUnits } from '../schedule/schedule.js';
import { guardedAmount, hindsightAverage } from './guard.js';
import {
  countUnits,
  difference,
  DUST,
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
  const { market, quantity, lots, maxPerTick } = order;
  const { price, later } = offer;
  const before = unroundedOf(order, position);
  const bestPrice = isBetter(market, price, position.bestPrice) ? price : position.bestPrice!;
  const bestPrices =
    maxPerTick === undefined
      ? undefined
      : withPrice(position.bestPrices, signed(market, price), countUnits(order));

  const left = quantity - before.filled;
  const most = Math.min(left, maxPerTick ?? left);
  const wanted = later === 0 ? left : Math.min(left, proposal(order, before.filled, offer));
  let amount = Math.min(wanted, most);
  if (later > 0 && !inBounds(market, price)) {
    amount = isBetter(market, price, worstPrice(market)) ? most : 0;
  } else if (later > 0 && order.guard) {
    amount = guarded(order, before, bestPrices ?? [signed(market, bestPrice)], price, amount);
  }
  const due = maxPerTick === undefined ? 0 : left - maxPerTick * later;
  if (due > amount + ROUNDING * quantity) amount = Math.min(due, most);
  amount = withoutDust(amount, left, most, quantity, due > ROUNDING * quantity || amount > wanted);

  // Only a caller's own count, or a session of format 1, can be short by dust. That counts as done.
  const filled = left - amount < DUST * quantity ? quantity : before.filled + amount;
  const fill: Fill = {
    amount,
    filled,
    value: before.value + amount * price,
    bestPrice,
    bestPrices,
  };
  if (order.guard) fill.guarded = later > 0 && Math.abs(amount - wanted) > 2 * DUST * quantity;
  if (!lots) return fill;

  const count = Math.floor((lots.count * filled) / quantity + lots.draw);
  fill.unrounded = { filled, value: fill.value };
  fill.filled = Math.max(
    position.filled,
    count >= lots.count ? quantity : withoutNoise(count * lots.size),
  );
  fill.amount = difference(order, fill.filled, position.filled);
  fill.value = position.value + fill.amount * price;
  return fill;
}

/** What the plan and the guard work with. */
export function unroundedOf({ market, quantity, lots, curve }: Order, position: Position): Totals {
  const { unrounded, bestPrice } = position;
  if (unrounded || !lots || bestPrice === null) return unrounded ?? position;
  // Format 1 stored only the lots. The curve gives the rest, and the least that it can have earned.
  const best = clamp(bestPrice, market.minPrice, market.maxPrice);
  const filled = quantity * fractionAt(market, curve!, bestPrice);
  const { shortfall } = worstLosses(market, curve!)({ lower: best, upper: best });
  return {
    filled,
    value: quantity * (best - signed(market, shortfall)) - (quantity - filled) * worstPrice(market),
  };
}

/** Hindsight's average price on the ticks so far, under the same limit. */
export function bestAverage(
  { market, quantity, maxPerTick }: Order,
  { bestPrice, bestPrices }: Position,
): number {
  if (!bestPrices) return bestPrice!;
  return signed(market, hindsightAverage(bestPrices, maxPerTick! / quantity, -Infinity));
}

function proposal(order: Order, filled: number, { price, later, advice = 0 }: Offer): number {
  const { market, quantity, curve, schedule, maxPerTick = quantity } = order;
  if (schedule) {
    const unit = Math.min(maxPerTick, quantity);
    return (
      unit *
      scheduledUnits(market, schedule, countUnits(order), (quantity - filled) / unit, later, price)
    );
  }
  if (!curve) return advice;
  // This rounds to a multiple of the quantity's last bit, so amounts add up to it without error.
  return Math.max(0, quantity * fractionAt(market, curve, price) + quantity - quantity - filled);
}

function guarded(
  order: Order,
  { filled, value }: Totals,
  prices: readonly number[],
  price: number,
  wanted: number,
): number {
  const { market, quantity, maxPerTick = quantity } = order;
  const remaining = 1 - filled / quantity;
  const secured = signed(market, value / quantity + remaining * worstPrice(market));
  const guard = { market, caps: order.guard!, limit: Math.min(1, maxPerTick / quantity) };
  const share = guardedAmount(
    guard,
    { remaining, secured, prices },
    signed(market, price),
    wanted / quantity,
  );
  return share === wanted / quantity
    ? wanted
    : Math.min(share * quantity, maxPerTick, quantity - filled);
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
