/** The terms that every trading rule plays under, and the playing of one plan over a window. */
import type * as api from '../../../../schemas/index.js';
import { reachableGoal } from '../maths/ladder/direct.js';
import type { Side } from '../maths/market.js';
import { hindsightAverage } from '../maths/trading/guard.js';
import { type Order, type Position, readSize, UNTRADED } from '../maths/trading/order.js';
import { trade } from '../maths/trading/trade.js';
import { readSearch, type SearchRequest } from '../read.js';
import type { WindowSettings } from './windows.js';

type Caps = Pick<api.SessionRequest, 'maxRobustness' | 'maxShortfall'>;

export interface SearchSettings
  extends
    WindowSettings,
    Caps,
    Partial<
      Pick<api.SessionRequest, 'objective' | 'quantity' | 'maxPerTick' | 'minPrice' | 'maxPrice'>
    > {
  side: Side;
  confidence: number;
  /** How many past windows the rules that know the time look at. */
  paths: number;
  halfLife: number;
}

/** What one rule did over a window. */
export interface Play {
  average: number;
  promise?: number | null;
}

export interface Plays {
  plays: Record<string, Play>;
  capRaised: boolean;
}

/** How many past windows set the bounds and the interval. */
export const MEMORY = 100;

export function averagePrice(order: Order, prices: readonly number[]): number {
  const { value } = prices.reduce<Position>(
    (position, price, at) => trade(order, position, { price, later: prices.length - 1 - at }),
    UNTRADED,
  );
  return value / order.quantity;
}

/** The average price of trading as much as `limit` allows at each price in turn. */
export function averageInTurn(prices: readonly number[], limit: number): number {
  return hindsightAverage(prices, limit, -Infinity);
}

/** The share of the quantity that one tick may trade. */
export function limitOf(settings: SearchSettings): number {
  const { quantity, maxPerTick } = readSize(settings);
  return maxPerTick / quantity;
}

/** Bounds move with the history, so a cap can fall out of reach. The lowest possible then stands in. */
export function withReachableCaps(
  request: SearchRequest,
  { maxRobustness, maxShortfall }: Caps,
): { request: SearchRequest; capRaised: boolean } {
  if (maxRobustness === undefined && maxShortfall === undefined) {
    return { request, capRaised: false };
  }
  const { task } = readSearch({ ...request, maxRobustness, maxShortfall });
  const { ratio, shortfall } = reachableGoal(task, true).caps;
  const caps = {
    maxRobustness: maxRobustness && Math.max(maxRobustness, ratio),
    maxShortfall: maxShortfall === undefined ? undefined : Math.max(maxShortfall, shortfall),
  };
  const capRaised = caps.maxRobustness !== maxRobustness || caps.maxShortfall !== maxShortfall;
  return { request: { ...request, ...caps }, capRaised };
}

/** A bound that was given wins. The other is then kept on its own side of it. */
export function boundsOf(
  { minPrice, maxPrice }: SearchSettings,
  lowest: number,
  highest: number,
): { minPrice: number; maxPrice: number } {
  const low =
    minPrice ??
    (maxPrice === undefined || lowest < maxPrice
      ? lowest
      : maxPrice - (Math.abs(maxPrice) || 1) / 2);
  return {
    minPrice: low,
    maxPrice: maxPrice ?? (highest > low ? highest : low + (Math.abs(low) || 1)),
  };
}
