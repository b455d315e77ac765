/** An order (what is to be traded, and on which terms) and its position (how much has been). */
import { exceeds, type Loss } from '../../../../core/loss.js';
import { roundTowards, snapToWhole, withoutNoise } from '../../../../core/numbers.js';
import { fieldProblem } from '../../../../errors.js';
import { limits } from '../../../../limits.js';
import type { Curve } from '../ladder/curve.js';
import { hasRatios, type Market, signed } from '../market.js';
import type { Schedule } from '../schedule/schedule.js';

/**
 * What proposes each trade. A curve goes by the price alone, a schedule by the price and the time
 * left, and advice is an amount that the caller sends with each tick.
 */
export type Plan =
  { kind: 'curve'; curve: Curve } | { kind: 'schedule'; schedule: Schedule } | { kind: 'advice' };

export interface Order extends Size {
  market: Market;
  plan: Plan;
  /** The caps that the guard enforces. A curve that was solved under those caps needs no guard. */
  guard?: Loss;
  ticks?: number;
  lots?: Lots;
  /** Whether each tick says how much can be traded at its price. */
  isSized?: boolean;
}

export interface Size {
  quantity: number;
  /** The largest trade. With no limit, it is the quantity. */
  maxPerTick: number;
}

export interface Lots {
  size: number;
  count: number;
  /**
   * One uniform random number for the whole order. The number of lots traded is ⌊exact lots +
   * draw⌋, so rounding leaves the expected proceeds unchanged.
   */
  draw: number;
}

export interface Totals {
  filled: number;
  value: number;
}

export interface Position extends Totals {
  bestPrice: number | null;
  /**
   * The prices at which the hindsight optimum trades, signed and best first. If absent, `bestPrice`
   * is the only one.
   */
  bestPrices?: number[];
  /** With lots: what the plan and the guard have traded, before rounding. */
  unrounded?: Totals;
}

export const UNTRADED: Readonly<Position> = { filled: 0, value: 0, bestPrice: null };

/** The smallest trade, as a share of the quantity. A smaller remainder counts as filled. */
export const MIN_TRADE_SHARE = 1e-9;

export function readSize({ quantity = 1, maxPerTick = quantity }: Partial<Size>): Size {
  return { quantity, maxPerTick: Math.min(maxPerTick, quantity) };
}

export function isLimited({ quantity, maxPerTick }: Size): boolean {
  return maxPerTick < quantity;
}

/** The number of trades that the quantity takes, if all but one are as large as they may be. */
export function countUnits({ quantity, maxPerTick }: Size): number {
  return Math.ceil((quantity / maxPerTick) * (1 - 1e-12));
}

/** The terms of an order that bound how much any trading rule can lose. */
export type LossBoundTerms = Pick<Order, 'market' | 'quantity' | 'maxPerTick' | 'ticks'>;

/**
 * The most that a rule can lose if it finishes in time. At worst, some ticks have the best price and
 * the rest the worst one, and the rule trades at the best price only what the rest cannot take.
 */
export function highestLoss(room: LossBoundTerms): Loss {
  const { market, quantity, maxPerTick, ticks = Infinity } = room;
  const missed = (good: number): number =>
    Math.min(quantity, good * maxPerTick) - Math.max(0, quantity - (ticks - good) * maxPerTick);
  const units = countUnits(room);
  const share = Math.max(0, missed(units), missed(units - 1)) / quantity;
  return {
    ratio: ticks === 1 && hasRatios(market) ? 1 : Infinity,
    shortfall: roundTowards('up', share * (market.maxPrice - market.minPrice), 14),
  };
}

/** Drops any cap that no trading rule could exceed, since enforcing it would only cost money. */
export function breakableCaps(room: LossBoundTerms, caps: Loss): Loss {
  const { ratio, shortfall } = highestLoss(room);
  return {
    ratio: exceeds(ratio, caps.ratio) ? caps.ratio : Infinity,
    shortfall: exceeds(shortfall, caps.shortfall) ? caps.shortfall : Infinity,
  };
}

export function hindsightPrices(market: Market, { bestPrice, bestPrices }: Position): number[] {
  return bestPrices ?? (bestPrice === null ? [] : [signed(market, bestPrice)]);
}

export function readLots(quantity: number, size: number, draw: number): Lots {
  const count = wholeLots(quantity, size, 'quantity');
  if (count <= limits.lots) return { size, count, draw };
  throw fieldProblem('/lotSize', `That is more than ${limits.lots} lots. Use a larger lotSize.`);
}

export function wholeLots(amount: number, size: number, field: string): number {
  const exact = amount / size;
  const count = snapToWhole(exact, Math.min(exact * 1e-9, 1e-3));
  if (Number.isInteger(count) || count > limits.lots) return count;
  throw fieldProblem(
    `/${field}`,
    `${field} (${amount}) must be a whole number of lots of ${size}, not ${count}.`,
  );
}

/** The part of a tick's size that an order can use: with lots, the whole ones. */
export function usableSize({ lots }: Order, size: number): number {
  if (!lots) return size;
  return withoutNoise(Math.floor(withoutNoise(size / lots.size)) * lots.size);
}

export function remainingOf(order: Order, filled: number): number {
  return subtractAmounts(order, order.quantity, filled);
}

/** `more − less`. With lots, the result is rounded to a whole number of them. */
export function subtractAmounts({ lots }: Order, more: number, less: number): number {
  if (!lots) return more - less;
  return withoutNoise(Math.round((more - less) / lots.size) * lots.size);
}

/** Inserts a price into a list that is sorted best first, and keeps the best `most`. */
export function insertBestPrice(prices: number[] = [], price: number, most: number): number[] {
  if (prices.length === most && price <= prices[most - 1]!) return prices;
  const place = prices.findLastIndex((each) => each >= price) + 1;
  const longer = prices.toSpliced(place, 0, price);
  if (longer.length > most) longer.pop();
  return longer;
}
