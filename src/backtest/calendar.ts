/** Interprets the dates and periods in a backtest's options, in the time zone of its file. */
import { fieldProblem } from '../errors.js';
import { quote } from '../table/file-error.js';
import type { Rentals } from '../table/rentals/rentals.js';
import type { Clock } from '../table/time/clock.js';
import { DAY_MS, parseDate } from '../table/time/dates.js';

/** A plain number in the unit of the file's durations, or a length of time. */
export type Period = number | Length;
type Length = { seconds: number };

const DAY_SECONDS = 86_400;
export const NO_DATES =
  'The rows need dates, and none were found. Name their column with --date-column.';

/** Parses the date of `--from`. The year must come first, so that day and month are unambiguous. */
export function parseInstant(clock: Clock, text: string): number {
  const { wall, clock: time, offset } = parseDate(text.replace(/^\d{4}$/, '$&-01'), 'ymd');
  if (/^\d{4}/.test(text) && !Number.isNaN(wall) && time <= DAY_MS) {
    return clock.instant(wall, offset);
  }
  throw fieldProblem(
    '/from',
    `${quote(text)} is not a date. Write it like 2024-01-31 or 2024-01-31T19:00.`,
  );
}

/** The length of a billing period in the unit of a file's durations. */
export function periodIn(rentals: Rentals, period?: Period): number {
  const { inSeconds, observations } = rentals;
  if (period === undefined) return inSeconds ? DAY_SECONDS : 1;
  if (typeof period === 'object') {
    return inFileUnits(
      rentals,
      period,
      '/period',
      `--period in that unit: ${period.seconds} if they are seconds`,
    );
  }
  // If every duration is whole days, a small period was probably not meant as seconds.
  const isDays = inSeconds && observations.every(({ value }) => value % DAY_SECONDS === 0);
  if (isDays && period < 3600) {
    throw fieldProblem(
      '/period',
      `Give --period a unit, such as ${period}d: the durations are whole days.`,
    );
  }
  return period;
}

/** If the file's unit is unknown, the error is about the option at `pointer`, and suggests `instead`. */
export function inFileUnits(
  { unitSeconds }: Rentals,
  length: Length,
  pointer: string,
  instead: string,
): number {
  if (unitSeconds) return length.seconds / unitSeconds;
  throw fieldProblem(
    pointer,
    `The durations are plain numbers, and the file does not name their unit. Give ${instead}.`,
  );
}

/**
 * If the billing period is whole days, remeasures each rental in local time, so that noon to noon
 * is one day even when a change of the clocks makes it 25 hours.
 */
export function countDaysByClock({ observations, clock, unitMs }: Rentals, period: number): void {
  // Durations that are given in days need no correction.
  if (!unitMs || unitMs >= DAY_MS || (period * unitMs) % DAY_MS !== 0) return;
  for (const row of observations) {
    const length = clock.wallTime(row.end!) - clock.wallTime(row.start!);
    if (length > 0 && length !== row.end! - row.start!) row.value = length / unitMs;
  }
}

/** The milliseconds of a `--period` that must have a unit. */
export function periodMsOf(period?: Period): number | undefined {
  if (typeof period !== 'number') return period && 1000 * period.seconds;
  throw fieldProblem('/period', `Give --period a unit, such as ${period}h or ${period}d.`);
}
