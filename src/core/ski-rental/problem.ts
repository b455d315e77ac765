/** The rent-or-buy problem. Money is counted in days of rent, so the paper's B is `breakEven`. */
import { fieldProblem } from '../../errors.js';
import { limits } from '../../limits.js';
import { snapToWhole, withoutNoise } from '../numbers.js';
import type { Forecast } from '../prediction/forecast.js';

export interface SkiRental {
  breakEven: number;
  daysRented: number;
}

export interface SkiRentalProblem extends SkiRental {
  forecast: Forecast;
  /** Infinity for no cap. */
  maxRobustness: number;
}

export function breakEvenOf(buyCost: number, rentCost = 1): number {
  const days = buyCost / rentCost;
  const breakEven = withoutNoise(snapToWhole(days, days * 1e-9));
  if (breakEven <= limits.breakEven) return breakEven;
  throw fieldProblem(
    '/buyCost',
    `buyCost / rentCost is ${breakEven}, above the limit of ${limits.breakEven}. ` +
      'Use a longer billing period, such as hours for seconds.',
  );
}

/** The best ratio that any rule can promise with no forecast. docs/mathematics.md derives it. */
export function ratioWithoutForecast({ breakEven, daysRented }: SkiRental): number {
  const lastCheapDay = Math.ceil(breakEven) - 1;
  if (daysRented >= lastCheapDay) return 1 + daysRented / breakEven;
  const decay = Math.exp((lastCheapDay - daysRented) * Math.log1p(-1 / breakEven));
  return 1 / (1 - (lastCheapDay * decay) / (breakEven + daysRented));
}
