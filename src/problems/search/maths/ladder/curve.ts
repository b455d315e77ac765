/** The paper's protection function G: the share to have traded once a price has been reached. */
import { bisectInteger, sortedUnique } from '../../../../core/numbers.js';
import { bestPrice, type Market, signed, worstPrice } from '../market.js';

/**
 * From `price` until the next knot, with m the worst price:
 *
 *   G(v) = fraction + rate × ln((v − m) / (price − m))
 *
 * A rate of 0 makes G flat. If G jumps at a knot, the jump is traded at that knot's price.
 */
export interface Knot {
  price: number;
  fraction: number;
  rate: number;
}

/** Knots in the order that improving prices reach them. The last one has a fraction of 1. */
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
  return sortedUnique([...knots, signed(market, bestPrice(market))]).map((signedPrice) => {
    const price = signed(market, signedPrice);
    if (price === bestPrice(market)) return { price, fraction: 1, rate: 0 };
    let fraction = 0;
    let rate = 0;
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
