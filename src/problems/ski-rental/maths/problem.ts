/** The rent-or-buy problem, which the literature calls ski rental. Money is counted in days of rent. */
import type { Goal } from '../../../core/loss.js';
import { sortedUnique } from '../../../core/numbers.js';
import {
  type Forecast,
  noForecast,
  type Span,
  wholeRange,
} from '../../../core/prediction/forecast.js';
import { limits } from '../../../limits.js';
import type { PriceList } from './prices/price-list.js';

export interface SkiRentalProblem {
  prices: PriceList;
  daysRented: number;
  forecast: Forecast;
  goal: Goal;
  /** Infinity for no cap. */
  maxDrawRatio: number;
  abandonChance: number;
}

/**
 * The outcome in which the thing is never needed again. It is modelled as a horizon past every buy day:
 * at a plain price both have the same shortfall, the rent that was paid before buying.
 */
export const ABANDONED: Span = { lower: 2 * limits.days, upper: Infinity };

/** The problem in which only the worst case counts. */
export function withoutForecast(problem: SkiRentalProblem, abandonChance = 0): SkiRentalProblem {
  return { ...problem, forecast: noForecast(wholeRange(problem.forecast)), abandonChance };
}

/** The forecast with abandonment added as one more range, and the other weights scaled to make room. */
export function weighOutcomes({ forecast, abandonChance }: SkiRentalProblem): Forecast {
  if (abandonChance === 0) return forecast;
  const { samples, span } = forecast;
  const needed = 1 - abandonChance;
  const ranges = forecast.ranges.map((range) => ({ ...range, weight: range.weight * needed }));
  return {
    ranges: [{ ...ABANDONED, weight: abandonChance }, ...ranges],
    span,
    samples: samples && { ...samples, weights: samples.weights.map((weight) => weight * needed) },
  };
}

/**
 * Splits the horizons into *cells*, within each of which the same ranges apply. Returns the first day
 * of each cell, and then the day after the last cell.
 */
export function cellStarts(spans: readonly Span[]): number[] {
  const edges: number[] = [];
  for (const { lower, upper } of spans) edges.push(lower, upper + 1);
  return sortedUnique(edges);
}

/**
 * The best ratio that any rule can promise at a plain price B, after d days. With K = ⌈B⌉ it is
 *   1 / (1 − (K − 1)·(1 − 1/B)^(K − 1 − d) / (B + d)),   or 1 + d / B once d ≥ K − 1.
 */
export function ratioWithoutForecast(breakEven: number, daysRented: number): number {
  const lastCheapDay = Math.ceil(breakEven) - 1;
  if (daysRented >= lastCheapDay) return 1 + daysRented / breakEven;
  const decay = Math.exp((lastCheapDay - daysRented) * Math.log1p(-1 / breakEven));
  return 1 / (1 - (lastCheapDay * decay) / (breakEven + daysRented));
}
