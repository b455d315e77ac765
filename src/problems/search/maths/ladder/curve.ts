/** The paper's protection function G: the share to have traded once a price has been reached. */
import { bisectInteger, sortedUnique } from '../../../../core/numbers.js';
import { bestPrice, type Market, signed, worstPrice } from '../market.js';

/**
 * From `price` until the next knot, G is `fraction` plus `rate` times the logarithm of how much the
 * distance from the worst price has grown. A rate of 0 is a flat. A jump belongs to its own price.
 */
export interface Knot {
  price: number;
  fraction: number;
  rate: number;
}

/** Knots in the order that improving prices reach them. The last one has all traded. */
export type Curve = readonly Knot[];

export function tradeAllAt(price: number): Curve {
  return [{ price, fraction: 1, rate: 0 }];
}

export function fractionAt(market: Market, curve: Curve, price: number): number {
  const knot = knotAt(market, curve, price);
  if (!knot) return 0;
  if (knot.rate === 0) return knot.fraction;
  const growth = (price - knot.price) / (knot.price - worstPrice(market));
  return Math.min(1, knot.fraction + knot.rate * Math.log1p(growth));
}

/** The weighted mean of curves for one market. All logarithms start at its worst price, so rates add. */
export function mixCurves(
  market: Market,
  curves: readonly Curve[],
  weights: readonly number[],
): Curve {
  const parts = curves
    .map((curve, index) => ({ curve, weight: weights[index]! }))
    .filter(({ weight }) => weight > 0);
  const knots = parts.flatMap(({ curve }) => curve.map(({ price }) => signed(market, price)));
  return sortedUnique([...knots, signed(market, bestPrice(market))]).map((place) => {
    const price = signed(market, place);
    if (price === bestPrice(market)) return { price, fraction: 1, rate: 0 };
    let [fraction, rate] = [0, 0];
    for (const { curve, weight } of parts) {
      fraction += weight * fractionAt(market, curve, price);
      rate += weight * (knotAt(market, curve, price)?.rate ?? 0);
    }
    return { price, fraction: Math.min(1, fraction), rate };
  });
}

function knotAt(market: Market, curve: Curve, price: number): Knot | undefined {
  const reached = signed(market, price);
  const isAhead = (index: number): boolean => signed(market, curve[index]!.price) > reached;
  const ahead = bisectInteger(0, curve.length - 1, isAhead);
  return ahead === 0 ? undefined : curve[ahead - 1];
}
