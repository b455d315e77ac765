/** The fleet's figures straight from their definitions, with none of the product's code. */
import { normal, seededRandom } from '../../../src/core/random.js';

export interface PriceList {
  term: number;
  rentCost: number;
  rentRates?: { days: number; cost: number }[];
  buyCost?: number;
  ownCost?: number;
}

export const priceOf = ({ buyCost = 0, ownCost = 0, term }: PriceList) => buyCost + ownCost * term;

/** Tries every rate at the first period that is needed, working from the last period back. */
function cheapestHire(isNeeded: boolean[], { rentCost, rentRates = [] }: PriceList) {
  const from: number[] = [];
  for (let at = isNeeded.length - 1; at >= 0; at--) {
    const rates = isNeeded[at]
      ? [{ days: 1, cost: rentCost }, ...rentRates]
      : [{ days: 1, cost: 0 }];
    from[at] = Math.min(...rates.map(({ days, cost }) => cost + (from[at + days] ?? 0)));
  }
  return from[0]!;
}

/** The rent of every layer that is needed and not held. */
export function rentOf(usage: number[], held: number[], prices: PriceList) {
  const heights = [...new Set([...usage, ...held])].sort((a, b) => a - b);
  return heights.slice(1).reduce((total, top, at) => {
    const isNeeded = usage.map((used, period) => used >= top && held[period]! < top);
    return total + (top - heights[at]!) * cheapestHire(isNeeded, prices);
  }, 0);
}

/** The bill without the purchase less the bill with it, if the recent usage repeats times `growth`. */
export function savingOf(
  request: PriceList & { usage: number[]; owned?: number; recent?: number },
  buy: number,
  growth: number,
) {
  const { usage, term, owned = 0, recent = Math.ceil(term / 12) } = request;
  const future = usage.slice(-recent).map((used) => used * growth);
  const rent = (held: number) =>
    rentOf(
      future,
      future.map(() => held),
      request,
    );
  return ((rent(owned) - rent(owned + buy)) * term) / future.length - buy * priceOf(request);
}

/** Daily usage around `level`, with quiet weekends and noise. */
export function madeUp(days: number, seed: number, level: (day: number) => number) {
  const random = seededRandom(seed);
  return Array.from({ length: days }, (_, day) =>
    Math.max(0, Math.round(level(day) * (day % 7 > 4 ? 0.85 : 1) * (1 + 0.08 * normal(random)))),
  );
}
