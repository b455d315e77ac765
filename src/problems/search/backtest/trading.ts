/** The terms that every trading rule plays under. */
import type * as api from '../../../../schemas/index.js';
import type { IntervalSettings } from '../../../backtest/intervals.js';
import { reachableGoal } from '../maths/ladder/direct.js';
import { type Side, signed } from '../maths/market.js';
import { hindsightAverage } from '../maths/trading/guard.js';
import { countUnits, readSize } from '../maths/trading/order.js';
import { readSearch, type SearchRequest } from '../read.js';
import type { WindowSettings } from './windows.js';

export interface TradingSettings
  extends WindowSettings, IntervalSettings, Partial<api.SessionRequest> {
  side: Side;
  /** How many past windows the rules that know the time look at. */
  paths: number;
  halfLife: number;
}

/** The lowest and the highest of some prices. */
export interface Extent {
  low: number;
  high: number;
}

export function extentOf(prices: readonly number[]): Extent {
  return {
    low: prices.reduce((a, b) => Math.min(a, b)),
    high: prices.reduce((a, b) => Math.max(a, b)),
  };
}

/** The prices at which hindsight trades, best first. */
export function bestPrices(prices: readonly number[], settings: TradingSettings): number[] {
  return prices
    .toSorted((a, b) => signed(settings, b - a))
    .slice(0, countUnits(readSize(settings)));
}

/** The average price of trading as much as a tick allows at each price in turn. */
export function averageInTurn(prices: readonly number[], settings: TradingSettings): number {
  return hindsightAverage(prices, tickShare(settings), -Infinity);
}

/** The share of the quantity that one tick may trade. */
export function tickShare(settings: TradingSettings): number {
  const { quantity, maxPerTick } = readSize(settings);
  return maxPerTick / quantity;
}

/** Bounds move with the history, so a cap can fall out of reach. The lowest possible then stands in. */
export function withReachableCaps(
  request: SearchRequest,
  { maxRobustness, maxShortfall }: TradingSettings,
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

/** A bound that the user gave replaces the estimate. The other estimate is then kept on its own side. */
export function chooseBounds(
  { minPrice, maxPrice }: TradingSettings,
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
