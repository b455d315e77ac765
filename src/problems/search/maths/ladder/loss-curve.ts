/** How a protection curve fares against each best price, as points to plot. */
import type { Loss } from '../../../../core/loss.js';
import { geometricSteps, sortedUnique } from '../../../../core/numbers.js';
import { limits } from '../../../../limits.js';
import { hasRatios, inBounds, type SearchProblem, signed } from '../market.js';
import type { Curve } from './curve.js';
import { worstLosses } from './evaluate.js';

/** The worst loss against the best price, with both sides of every jump. */
export function priceLossCurve(
  curve: Curve,
  { market, forecast }: SearchProblem,
): ({ price: number } & Loss)[] {
  const { minPrice, maxPrice } = market;
  // Prices are spaced geometrically from `origin`. That is 0 for positive bounds, and otherwise so
  // far below the bounds that the steps are nearly even.
  const origin = hasRatios(market) ? 0 : minPrice - 100 * (maxPrice - minPrice);
  const justBefore = 1 - signed(market, 1e-9);
  const edges = forecast.ranges.flatMap(({ lower, upper }) => [lower, upper]);
  const kinks = curve.flatMap(({ price }) => [price, origin + (price - origin) * justBefore]);
  const even = geometricSteps(minPrice - origin, maxPrice - origin, 100).map((at) => at + origin);
  const prices = [...new Set([...edges, ...even, ...kinks])]
    .filter((price) => inBounds(market, price))
    .slice(0, limits.curvePoints);
  const worst = worstLosses(market, curve);
  return sortedUnique(prices).map((price) => ({ price, ...worst({ lower: price, upper: price }) }));
}
