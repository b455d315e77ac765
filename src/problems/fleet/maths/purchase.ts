/**
 * What adding x units to the o that are owned saves, after a growth of s:
 *
 *   saving(x, s) = ∫ from o to o + x of g(y / s) dy − x × unitCost
 *
 * The saving never falls with s, so the worst point of each weighted range is its lower end. It is
 * concave in x, so the best count is the first at which one more lot does not pay.
 */
import { bisectInteger, sum, withoutNoise } from '../../../core/numbers.js';
import type { Range } from '../../../core/prediction/forecast.js';
import type { Layers, Prices } from './layers.js';

export interface Purchase extends Prices {
  owned: number;
  lotSize: number;
  maxLoss: number;
  /** How many of the last periods stand for today's pattern. */
  recent: number;
}

/** A lot that saves less than this share of its price only breaks even, and is not bought. */
const BREAK_EVEN_TOLERANCE = 1e-10;

export function saving(layers: Layers, purchase: Purchase, units: number, growth: number): number {
  return layers.rent(purchase.owned, units, growth) - units * purchase.unitCost;
}

export function expectedRent(layers: Layers, ranges: Range[], from: number, units: number): number {
  return sum(ranges.map(({ lower, weight }) => weight * layers.rent(from, units, lower)));
}

export function bestLots(layers: Layers, purchase: Purchase, ranges: Range[]): number {
  const { owned, lotSize, unitCost, maxLoss } = purchase;
  const lotCost = lotSize * unitCost;
  const most = Math.min(usefulLots(layers, purchase, ranges), wholeLots(maxLoss, lotCost));
  const isEnough = (lots: number): boolean =>
    expectedRent(layers, ranges, owned + lots * lotSize, lotSize) <=
    lotCost * (1 + BREAK_EVEN_TOLERANCE);
  return bisectInteger(0, most - 1, isEnough);
}

/** The most lots that could ever be used, at recent usage or at the lower end of any range. */
export function usefulLots(layers: Layers, { owned, lotSize }: Purchase, ranges: Range[]): number {
  const growth = Math.max(1, ...ranges.map(({ lower }) => lower));
  return Math.max(0, Math.ceil((layers.peak * growth - owned) / lotSize));
}

/** How many whole lots fit in `amount`, ignoring rounding error: 0.3 holds three lots of 0.1. */
export function wholeLots(amount: number, lot: number): number {
  return Math.floor(withoutNoise(amount / lot));
}

export function unitsIn(lots: number, { lotSize }: Purchase): number {
  return withoutNoise(lots * lotSize);
}
