/** Converts between a stored rental's times and its billing days. */
import { wholeDay } from '../../../core/prediction/scales.js';
import { limits } from '../../../limits.js';
import { parseStored } from '../../../store/damage.js';
import type { KeptForecast, KnownRental } from '../history/forecasts.js';
import type { RentalRow } from './rows.js';
import type { RentalSettings } from './settings.js';

/** The end of the year 9999, which is the last time that every client can parse. */
const LAST_TIME = Date.UTC(10_000, 0, 1) - 1;

export function periodsBetween(
  { periodSeconds }: RentalSettings,
  from: number,
  to: number,
): number {
  return (to - from) / (1000 * periodSeconds);
}

/** A started period counts whole. */
export function billedDays(periods: number): number {
  return Math.min(wholeDay(periods), limits.days);
}

/** When a rental's day begins. */
export function startOfDay(settings: RentalSettings, startedAt: number, day: number): number {
  return Math.min(startedAt + Math.round((day - 1) * 1000 * settings.periodSeconds), LAST_TIME);
}

/** The rental as it stands at `now`. One that is yet to start has 0 days. */
export function rentalAt(settings: RentalSettings, row: RentalRow, now: number): KnownRental {
  const age = row.started_at === null ? undefined : periodsBetween(settings, row.started_at, now);
  const days = row.days ?? (age! > 0 ? billedDays(age!) : 0);
  return {
    days,
    status: row.is_open ? 'open' : 'ended',
    // A length above the elapsed time was reported in advance, so the age would be misleading.
    age: age !== undefined && age >= days - 1 ? age : undefined,
    forecast: row.forecast ? parseStored<KeptForecast>(row.forecast, { lower: 0 }) : undefined,
  };
}
