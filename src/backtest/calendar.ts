/** Interprets the dates and periods in a backtest's options, in the time zone of its file. */
import { badInput, fieldProblem } from '../errors.js';
import { quote } from '../table/file-error.js';
import type { History } from '../table/history.js';
import type { Clock } from '../table/time/clock.js';
import { DAY_MS, MONTH_MS, parseDate } from '../table/time/dates.js';

/** A plain number in the unit of the file's durations, or a length of time. */
export type Period = number | Length;
type Length = { seconds: number };

const DAY_SECONDS = 86_400;
export const NO_DATES =
  'The rows need dates, and none were found. Name their column with --date-column.';
const MAX_PERIODS = 5_000_000;

/** Parses the date of `--from`. The year must come first, so that day and month are unambiguous. */
export function parseInstant(clock: Clock, text: string): number {
  const { wall, offset } = parseDate(text.replace(/^\d{4}$/, '$&-01'), 'ymd');
  if (/^\d{4}/.test(text) && !Number.isNaN(wall)) return clock.instant(wall, offset);
  throw fieldProblem(
    '/from',
    `${quote(text)} is not a date. Write it like 2024-01-31 or 2024-01-31T19:00.`,
  );
}

/** The length of a billing period in the unit of a file's durations. */
export function periodIn({ file, observations }: History, period?: Period): number {
  if (period === undefined) return file.inSeconds ? DAY_SECONDS : 1;
  if (typeof period === 'object') {
    return inFileUnits(
      file,
      period,
      '/period',
      `--period in that unit: ${period.seconds} if they are seconds`,
    );
  }
  // If every duration is whole days, a small period was probably not meant as seconds.
  const isDays = file.inSeconds && observations.every(({ value }) => value % DAY_SECONDS === 0);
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
  file: History['file'],
  length: Length,
  pointer: string,
  instead: string,
): number {
  if (file.unitSeconds !== null) return length.seconds / file.unitSeconds;
  throw fieldProblem(
    pointer,
    `The durations are plain numbers, and the file does not name their unit. Give ${instead}.`,
  );
}

/**
 * If the billing period is whole days, remeasures each rental in local time, so that noon to noon
 * is one day even when a change of the clocks makes it 25 hours.
 */
export function countDaysByClock({ observations, clock, unitMs }: History, period: number): void {
  // Durations that are given in days need no correction.
  if (!unitMs || unitMs >= DAY_MS || (period * unitMs) % DAY_MS !== 0) return;
  for (const row of observations) {
    const length = clock.wallTime(row.end!) - clock.wallTime(row.start!);
    if (length > 0 && length !== row.end! - row.start!) row.value = length / unitMs;
  }
}

/** The start of each period from `first` to `last`. Days and months follow the calendar. */
export function listPeriods(clock: Clock, first: number, last: number, lengthMs: number): number[] {
  assertFewPeriods(clock, first, last, lengthMs, '/period');
  const day = clock.day(first);
  const date = new Date(day * DAY_MS);
  const midnight = clock.startOfDay(day);
  const startOf = (count: number): number => {
    if (lengthMs % MONTH_MS === 0) {
      const month = date.getUTCMonth() + (count * lengthMs) / MONTH_MS;
      return clock.instant(Date.UTC(date.getUTCFullYear(), month));
    }
    if (lengthMs % DAY_MS === 0) return clock.startOfDay(day + (count * lengthMs) / DAY_MS);
    return first - ((first - midnight) % lengthMs) + count * lengthMs;
  };
  const starts: number[] = [];
  for (let start = startOf(0); start <= last; start = startOf(starts.length)) starts.push(start);
  return starts;
}

/** `pointer` names the option that sets the length of a period, if the backtest has one. */
export function assertFewPeriods(
  clock: Clock,
  first: number,
  last: number,
  lengthMs: number,
  pointer?: string,
): void {
  if ((last - first) / lengthMs <= MAX_PERIODS) return;
  const span = `From ${clock.format(first)} to ${clock.format(last)}`;
  const detail = `${span} is over ${MAX_PERIODS} periods. Check both dates, and any --period.`;
  throw pointer ? fieldProblem(pointer, detail) : badInput(detail);
}
