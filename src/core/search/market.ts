/**
 * The online search problem. Buying is selling with every price negated, so the code works on
 * signed prices, for which higher is always better, and serves both sides.
 */
import { fieldProblem } from '../../errors.js';
import { limits } from '../../limits.js';
import type { Goal } from '../loss.js';
import { firstReal } from '../numbers.js';
import type { Forecast, Span } from '../prediction/forecast.js';

export type Side = 'sell' | 'buy';

/** The paper's m and M. */
export interface Market {
  side: Side;
  minPrice: number;
  maxPrice: number;
}

export interface SearchProblem {
  market: Market;
  forecast: Forecast;
  goal: Goal;
}

export function marketOf(side: Side, minPrice: number, maxPrice: number): Market {
  if (maxPrice <= minPrice) {
    const detail = `maxPrice (${maxPrice}) must be above minPrice (${minPrice}).`;
    throw fieldProblem('/maxPrice', detail);
  }
  if (maxPrice / minPrice > limits.priceSpread * (1 + 1e-12)) {
    const detail = `maxPrice (${maxPrice}) may be at most ${limits.priceSpread} times minPrice (${minPrice}). Narrow the bounds.`;
    throw fieldProblem('/maxPrice', detail);
  }
  return { side, minPrice, maxPrice };
}

/** Its own inverse, and exact, so a price on an edge stays on it. */
export function signed({ side }: Market, price: number): number {
  return side === 'sell' ? price : -price;
}

export function signedSpan({ side }: Market, { lower, upper }: Span): Span {
  return side === 'sell' ? { lower, upper } : { lower: -upper, upper: -lower };
}

export function worstPrice({ side, minPrice, maxPrice }: Market): number {
  return side === 'sell' ? minPrice : maxPrice;
}

export function bestPrice({ side, minPrice, maxPrice }: Market): number {
  return side === 'sell' ? maxPrice : minPrice;
}

export function isBetter(market: Market, price: number, best: number | null): boolean {
  return best === null || signed(market, price) > signed(market, best);
}

export function inBounds({ minPrice, maxPrice }: Market, price: number): boolean {
  return price >= minPrice && price <= maxPrice;
}

/** How far an average price falls short of the best one. 1 is perfect. */
export function ratioOf({ side }: Market, best: number, average: number): number {
  return side === 'sell' ? best / average : average / best;
}

/** The multiple of the best price that a ratio promises on average. Its own inverse. */
export function shareOf({ side }: Market, ratio: number): number {
  return side === 'sell' ? 1 / ratio : ratio;
}

/**
 * The best ratio with no forecast: 1 + W((M/m − 1)/e) to sell, 1 / (1 + W((m/M − 1)/e)) to buy.
 * Bisecting the equations behind them avoids Lambert's W near its branch point.
 */
export function ratioWithoutForecast({ side, minPrice, maxPrice }: Market): number {
  const spread = maxPrice / minPrice;
  const stockSuffices =
    side === 'sell'
      ? (ratio: number): boolean => Math.log((spread - 1) / (ratio - 1)) <= ratio
      : (ratio: number): boolean => Math.log1p(-1 / spread) - Math.log1p(-1 / ratio) <= 1 / ratio;
  return firstReal(1, spread, stockSuffices);
}
