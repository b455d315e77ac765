/** The dates and periods that a backtest's flags speak of, by the clock of its file. */
import { badInput } from '../errors.js';
import { quote } from '../table/file-error.js';
import type { Clock } from '../table/time/clock.js';
import { DAY_MS, MONTH_MS, parseDate } from '../table/time/dates.js';

export const NO_DATES =
  'The rows need dates, and none were found. Name their column with --date-column.';
const MAX_PERIODS = 5_000_000;

/** Reads a date that a user typed. The year comes first, so that day and month are in no doubt. */
export function parseInstant(clock: Clock, text: string): number {
  const { wall, offset } = parseDate(text.replace(/^\d{4}$/, '$&-01'), 'ymd');
  if (/^\d{4}/.test(text) && !Number.isNaN(wall)) return clock.instant(wall, offset);
  throw badInput(`${quote(text)} is not a date. Write it like 2024-01-31 or 2024-01-31T19:00.`);
}

/** The starts of the periods that cover two instants. Days and months follow the calendar. */
export function listPeriods(clock: Clock, first: number, last: number, lengthMs: number): number[] {
  assertFewPeriods(clock, first, last, lengthMs);
  const day = clock.day(first);
  const [date, midnight] = [new Date(day * DAY_MS), clock.startOfDay(day)];
  const startOf = (count: number): number => {
    if (lengthMs % MONTH_MS === 0) {
      const month = date.getUTCMonth() + (count * lengthMs) / MONTH_MS;
      return clock.instant(Date.UTC(date.getUTCFullYear(), month));
    }
    if (lengthMs % DAY_MS === 0) return clock.startOfDay(day + (count * lengthMs) / DAY_MS);
    return first - ((first - midnight) % lengthMs) + count * lengthMs;
  };
  const starts: number[] = [];
  for (let start; (start = startOf(starts.length)) <= last;) starts.push(start);
  return starts;
}

export function assertFewPeriods(
  clock: Clock,
  first: number,
  last: number,
  lengthMs: number,
): void {
  if ((last - first) / lengthMs <= MAX_PERIODS) return;
  const span = `From ${clock.format(first)} to ${clock.format(last)}`;
  throw badInput(`${span} is over ${MAX_PERIODS} periods. Check both dates, and any --period.`);
}
