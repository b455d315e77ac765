/** What is kept of a rental's forecast, and which rentals can judge their forecasts yet. */
import { type Forecast, isEmptyForecast, missChanceOf } from '../../../core/prediction/forecast.js';
import { finiteOrNull } from '../../../core/numbers.js';
import type { Rental } from './past.js';

/**
 * Ordered from the one that uses the most past rentals to the one that uses none. A tie goes to the
 * earlier.
 */
export const ADVISERS = ['history', 'similar-forecasts', 'close-forecasts', 'prediction'] as const;
export type Adviser = (typeof ADVISERS)[number];

/** It is stored as JSON, so null stands for no bound and for never. */
export interface KeptForecast {
  lower: number;
  upper: number | null;
  confidence: number;
  context?: number[];
  /** The buy day that each of the `ADVISERS` gave, if they were asked. */
  advice?: (number | null)[];
}

export interface KnownRental extends Rental {
  /** The billing days since it began, where that is known. */
  age?: number;
  forecast?: KeptForecast;
}

export type ForecastRental = KnownRental & { forecast: KeptForecast };

export function keepForecast(forecast: Forecast): KeptForecast | undefined {
  if (isEmptyForecast(forecast)) return undefined;
  const { lower, upper } = forecast.span;
  return { lower, upper: finiteOrNull(upper), confidence: 1 - missChanceOf(forecast) };
}

/** On a log scale, since lengths are compared by their ratios. */
export function logMidpoint({ lower, upper }: KeptForecast): number {
  return Math.log(lower * (upper ?? 4 * lower)) / 2;
}

/**
 * The rentals, oldest first, that can judge their forecasts fairly. One is *decided* when it ends
 * or outlasts its `horizon`. Short rentals are decided first, so taking each as it comes would
 * over-represent them. One therefore counts only once it would have been decided whatever its
 * length, or when no earlier one is undecided.
 */
export function judgeable(
  rentals: readonly KnownRental[],
  horizon: (forecast: KeptForecast) => number,
): ForecastRental[] {
  let followsUndecided = false;
  return rentals.filter((rental): rental is ForecastRental => {
    const { forecast, status, days, age = Infinity } = rental;
    if (!forecast) return false;
    const isUndecided = status === 'open' && days <= horizon(forecast);
    followsUndecided ||= isUndecided;
    return !isUndecided && (!followsUndecided || age > horizon(forecast));
  });
}
