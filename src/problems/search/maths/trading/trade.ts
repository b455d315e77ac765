/**
 * Decides how much to trade at one price, for every transport and for the backtests. The plan
 * proposes an amount and the guard adjusts it. The size, the limit per tick and the deadline
 * override both.
 * With only a curve, this is the paper's PFA (Algorithm 3).
 */
import { withoutNoise } from '../../../../core/numbers.js';
import { fractionAt } from '../ladder/curve.js';
import { beatsBounds, inBounds, type Market, signed, worstPrice } from '../market.js';
import { scheduledUnits } from '../schedule/schedule.js';
import { guardedAmount, hindsightAverage } from './guard.js';
import {
  countUnits,
  subtractAmounts,
  MIN_TRADE_SHARE,
  hindsightPrices,
  type Lots,
  type Order,
  type Position,
  type Totals,
  insertBestPrice,
} from './order.js';

export interface Offer {
  price: number;
  /** How many ticks may follow: 0 for the final one, and Infinity with no deadline. */
  later: number;
  advice?: number;
  /** The most that can be traded at this price. Default: no limit. */
  size?: number;
  /**
   * Set for a suspected bad quote. It trades only what the deadline forces, and is never the best
   * price.
   */
  isDoubted?: boolean;
}

export interface Fill extends Position {
  amount: number;
  /** Set only if the order has a guard: whether the amount differs from what the plan proposed. */
  guarded?: boolean;
}

/** Amounts that differ by less than this share of the quantity differ only by rounding error. */
const SHARE_TOLERANCE = 1e-12;

/** The rule of `confirm`: a price that beats both bounds is doubted, unless the one before did too. */
export function isUnconfirmed(market: Market, price: number, previous?: number): boolean {
  return beatsBounds(market, price) && !(previous !== undefined && beatsBounds(market, previous));
}

export function trade(order: Order, position: Position, offer: Offer): Fill {
  const { market, quantity } = order;
  const { price, later, size = Infinity, isDoubted } = offer;
  const before = position.unrounded ?? position;
  const left = quantity - before.filled;
  const most = Math.min(left, order.maxPerTick, size);
  const seen = hindsightPrices(market, position);
  const bestPrices = isDoubted
    ? seen
    : insertBestPrice(seen, signed(market, price), countUnits(order));

  const proposed = isDoubted ? 0 : propose(order, before.filled, offer);
  const wanted = later === 0 ? left : Math.min(left, proposed);
  const safe = applyBoundsAndGuard(order, before, bestPrices, offer, Math.min(wanted, most), most);
  const amount = meetDeadline(order, { left, most, later }, safe, safe > wanted);

  const fill: Fill = {
    amount,
    // A caller who keeps its own total can be short by a rounding error, so a negligible remainder
    // counts as filled.
    filled: left - amount < MIN_TRADE_SHARE * quantity ? quantity : before.filled + amount,
    value: before.value + amount * price,
    bestPrice: bestPrices.length > 0 ? signed(market, bestPrices[0]!) : null,
    bestPrices,
  };
  if (order.guard) {
    fill.guarded = later > 0 && Math.abs(amount - wanted) > 2 * MIN_TRADE_SHARE * quantity;
  }
  return order.lots ? roundToLots(order, order.lots, position, fill, offer) : fill;
}

/** The best average price in hindsight on the ticks so far, under the same limit per tick. */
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
      // Adding and then subtracting the quantity rounds the target to the quantity's precision, so
      // that the amounts traded add up to the quantity exactly.
      const target = quantity * fractionAt(market, plan.curve, price) + quantity - quantity;
      return Math.max(0, target - filled);
    }
  }
}

/**
 * Adjusts an amount for a price outside the bounds, and for the guard. Neither applies on the final
 * tick, which must trade what is left.
 */
function applyBoundsAndGuard(
  { market, quantity, maxPerTick, guard: caps }: Order,
  { filled, value }: Totals,
  prices: readonly number[],
  { price, later, isDoubted }: Offer,
  wanted: number,
  most: number,
): number {
  if (later === 0 || isDoubted) return wanted;
  if (!inBounds(market, price)) return beatsBounds(market, price) ? most : 0;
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

/**
 * Raises an amount if the later ticks could not otherwise finish the order. `isForced` means that
 * the guard or the bounds raised the amount, so it must not be dropped for being tiny.
 */
function meetDeadline(
  { quantity, maxPerTick }: Order,
  { left, most, later }: Record<'left' | 'most' | 'later', number>,
  amount: number,
  isForced: boolean,
): number {
  const due = left - maxPerTick * later;
  const inTime = due > amount + SHARE_TOLERANCE * quantity ? Math.min(due, most) : amount;
  return avoidTinyAmounts(
    inTime,
    left,
    most,
    quantity,
    isForced || due > SHARE_TOLERANCE * quantity,
  );
}

function roundToLots(order: Order, lots: Lots, before: Totals, exact: Fill, offer: Offer): Fill {
  const { price, size = Infinity } = offer;
  const count = Math.floor((lots.count * exact.filled) / order.quantity + lots.draw);
  const rounded = count >= lots.count ? order.quantity : withoutNoise(count * lots.size);
  // The size is whole lots, so only a rounding error could take the amount past it.
  const isOverSize = subtractAmounts(order, rounded, before.filled) > size;
  const filled = isOverSize ? withoutNoise(before.filled + size) : Math.max(before.filled, rounded);
  const amount = subtractAmounts(order, filled, before.filled);
  const unrounded = { filled: exact.filled, value: exact.value };
  return { ...exact, amount, filled, value: before.value + amount * price, unrounded };
}

/**
 * Adjusts an amount so that neither the trade nor the remainder is negligibly small. A tiny trade
 * is dropped, unless it `isNeeded`, in which case it is rounded up.
 */
function avoidTinyAmounts(
  amount: number,
  left: number,
  most: number,
  quantity: number,
  isNeeded: boolean,
): number {
  const minTrade = 1.001 * MIN_TRADE_SHARE * quantity;
  if (left < MIN_TRADE_SHARE * quantity) return 0;
  if (amount === 0 || amount === left) return amount;
  if (amount < minTrade && !isNeeded) return 0;
  const enough = Math.min(Math.max(amount, minTrade), most);
  if (left - enough >= minTrade) return enough;
  return left - most <= SHARE_TOLERANCE * quantity ? most : Math.max(0, left - minTrade);
}
