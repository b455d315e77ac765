/**
 * The online search problem. Buying is selling with every price negated, so the code works on
 * signed prices, for which higher is always better, and serves both sides.
 */
import type { Goal, Loss, SentGoal } from '../../../core/loss.js';
import { clamp } from '../../../core/numbers.js';
import type { Forecast, Span } from '../../../core/prediction/forecast.js';
import { fieldProblem } from '../../../errors.js';
import { limits } from '../../../limits.js';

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
  /** Set if trading has begun. The forecast is then of the best price that is still to come. */
  start?: Start;
}

/** The position of a partly filled order, scaled to a quantity of 1. */
export interface Start {
  traded: number;
  /** What the trades so far have gained over the worst price. */
  gained: number;
  /** The best price so far, signed. */
  best: number;
}

/** The position of a partly filled order, in the caller's units. */
export interface SentPosition {
  quantity: number;
  filled: number;
  value: number;
  bestPrice: number | null;
}

/** The position before any trade or price. */
export function freshStart(market: Market): Start {
  return { traded: 0, gained: 0, best: signed(market, worstPrice(market)) };
}

/** Scales a position to a quantity of 1. A price outside the bounds counts as the nearer bound. */
export function normalisePosition(
  market: Market,
  { quantity, filled, value, bestPrice }: SentPosition,
): Start {
  const signedInBounds = (price: number): number =>
    signed(market, clamp(price, market.minPrice, market.maxPrice));
  const floor = signed(market, worstPrice(market));
  const traded = Math.min(1, filled / quantity);
  const average = filled > 0 ? signedInBounds(value / filled) : floor;
  return {
    traded,
    gained: traded * (average - floor),
    best: Math.max(average, bestPrice === null ? floor : signedInBounds(bestPrice)),
  };
}

/**
 * Validates the price bounds. An objective or a cap on the ratio needs positive bounds that are not
 * too far apart. The shortfall works with prices of any sign.
 */
export function readMarket(side: Side, minPrice: number, maxPrice: number, goal: SentGoal): Market {
  const market = { side, minPrice, maxPrice };
  if (maxPrice <= minPrice) {
    const detail = `maxPrice (${maxPrice}) must be above minPrice (${minPrice}).`;
    throw fieldProblem('/maxPrice', detail);
  }
  if (maxPrice - minPrice < 1 / limits.magnitude) {
    throw fieldProblem(
      '/maxPrice',
      `The bounds must be at least ${1 / limits.magnitude} apart. Use a smaller unit of money.`,
    );
  }
  if (goal.objective === 'shortfall' && goal.maxRobustness === undefined) return market;
  const hint =
    goal.objective === 'shortfall'
      ? 'use maxShortfall in place of maxRobustness'
      : 'send "objective": "shortfall"';
  if (minPrice < 1 / limits.magnitude) {
    throw fieldProblem(
      '/minPrice',
      `minPrice must be above 0 for a ratio, not ${minPrice}. For prices of any sign, ${hint}.`,
    );
  }
  if (maxPrice / minPrice > limits.priceSpread * (1 + 1e-12)) {
    const detail = `maxPrice (${maxPrice}) may be at most ${limits.priceSpread} times minPrice (${minPrice}). Narrow the bounds, or ${hint}.`;
    throw fieldProblem('/maxPrice', detail);
  }
  return market;
}

/** A ratio has no meaning where a price can be zero or less. */
export function hasRatios({ minPrice }: Market): boolean {
  return minPrice > 0;
}

/**
 * The size of a typical shortfall, which tolerances are relative to. It is the width of the bounds,
 * unless that is so small beside the prices that their rounding errors would swamp it.
 */
export function shortfallScale({ minPrice, maxPrice }: Market): number {
  return Math.max(maxPrice - minPrice, Math.abs(minPrice) / 1000);
}

/** Negates a buyer's price, or negates it back. This is exact, so a price on an edge stays on it. */
export function signed({ side }: Pick<Market, 'side'>, price: number): number {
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

/** Whether a price is better than both bounds, as a spike or a mistyped quote is. */
export function beatsBounds(market: Market, price: number): boolean {
  return isBetter(market, price, bestPrice(market));
}

/** The competitive ratio of an average price against the best price. 1 is perfect. */
export function ratioOf({ side }: Pick<Market, 'side'>, best: number, average: number): number {
  return side === 'sell' ? best / average : average / best;
}

/**
 * The average price that a ratio guarantees, as a multiple of the best price. The function is its
 * own inverse, so it also turns such a multiple into a ratio.
 */
export function priceMultiple({ side }: Market, ratio: number): number {
  return side === 'sell' ? 1 / ratio : ratio;
}

/**
 * The lowest average price that keeps both the ratio and the shortfall within their limits, given
 * the best price. Both prices are signed.
 */
export function leastAverage(market: Market, { ratio, shortfall }: Loss, best: number): number {
  return Math.max(
    ratio < Infinity ? priceMultiple(market, ratio) * best : -Infinity,
    best - shortfall,
  );
}

/**
 * The signed price at which the ratio limit and the shortfall limit are equally tight. It is
 * infinite if only one of them is set.
 */
export function crossoverPrice(market: Market, { ratio, shortfall }: Loss): number {
  if (ratio === Infinity) return Infinity;
  return signed(market, shortfall / Math.abs(1 - priceMultiple(market, ratio)));
}

/** The loss of an average price against a best one, both signed. */
export function lossOf(market: Market, best: number, average: number): Loss {
  const ratio = hasRatios(market) ? Math.max(1, ratioOf(market, best, average)) : Infinity;
  return { ratio, shortfall: Math.max(0, best - average) };
}

/**
 * The best ratio with no forecast: 1 + W((M/m − 1)/e) to sell, 1 / (1 + W((m/M − 1)/e)) to buy.
 * Newton's method on the equations behind them avoids Lambert's W near its branch point.
 */
export function ratioWithoutForecast({ side, minPrice, maxPrice }: Market): number {
  if (minPrice <= 0) return Infinity;
  const width = maxPrice - minPrice;
  if (width === 0) return 1;
  if (side === 'sell') {
    // x + ln x = ln(width / m) − 1, in the logarithm of x, which is the ratio less 1.
    const target = Math.log(width / minPrice) - 1;
    const start = Math.min(target, Math.log(Math.max(1, target)));
    return (
      1 +
      Math.exp(
        newtonFromAbove(start, (log) => (Math.exp(log) + log - target) / (Math.exp(log) + 1)),
      )
    );
  }
  // y + ln(1 − y) = ln(width / M) for y = 1 / ratio, in t = −ln(1 − y).
  const target = minPrice < width ? -Math.log1p(-minPrice / maxPrice) : Math.log(maxPrice / width);
  const start = target + Math.min(1, Math.sqrt(2 * target));
  return (
    -1 / Math.expm1(-newtonFromAbove(start, (t) => (t + Math.expm1(-t) - target) / -Math.expm1(-t)))
  );
}

/**
 * Newton's method for an increasing convex function, started above its root. Exact steps only go
 * down from there, so it stops at the first step that does not.
 */
function newtonFromAbove(start: number, stepAt: (value: number) => number): number {
  let value = start;
  let step = stepAt(value);
  while (value - step < value) {
    value -= step;
    step = stepAt(value);
  }
  return value;
}
