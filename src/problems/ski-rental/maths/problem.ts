/** The rent-or-buy problem, which the literature calls ski rental. Money is counted in days of rent. */
import type { Goal } from '../../../core/loss.js';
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
 * Horizons past every buy day. At a plain price their shortfall is the rent paid before buying,
 * which is also what is wasted on a thing that is never needed again.
 */
export const ENDLESS: Span = { lower: 2 * limits.days, upper: Infinity };

/** The problem in which only the worst case counts. */
export function withoutForecast(problem: SkiRentalProblem): SkiRentalProblem {
  return { ...problem, forecast: noForecast(wholeRange(problem.forecast)), abandonChance: 0 };
}

/** The ranges that the objective weighs: the forecast's own, and the chance of being abandoned. */
export function weighedRanges({ forecast, abandonChance }: SkiRentalProblem): Forecast['ranges'] {
  if (abandonChance === 0) return forecast.ranges;
  return [
    { ...ENDLESS, weight: abandonChance },
    ...forecast.ranges.map((range) => ({ ...range, weight: range.weight * (1 - abandonChance) })),
  ];
}

/** The best ratio that any rule can promise at a plain price. docs/mathematics.md derives it. */
export function ratioWithoutForecast(breakEven: number, daysRented: number): number {
  const lastCheapDay = Math.ceil(breakEven) - 1;
  if (daysRented >= lastCheapDay) return 1 + daysRented / breakEven;
  const decay = Math.exp((lastCheapDay - daysRented) * Math.log1p(-1 / breakEven));
  return 1 / (1 - (lastCheapDay * decay) / (breakEven + daysRented));
}
