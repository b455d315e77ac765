/**
 * Converts between instants and wall times. Both are milliseconds since 1970: a wall time is what
 * the local clock shows, counted as if it were UTC.
 */
import { fileError, quote } from '../file-error.js';
import { memoize } from '../header/names.js';
import { DAY_MS, MINUTE_MS, MONTH_MS, parseDate } from './dates.js';

const WEEK_MS = 7 * DAY_MS;
const MAX_PERIODS = 5_000_000;

export class Clock {
  /** `offsetAt` gives how far the clock is ahead of UTC at an instant. */
  constructor(
    private readonly offsetAt: (instant: number) => number = () => 0,
    readonly zone: string | null = null,
  ) {}

  wallTime(instant: number): number {
    return instant + this.offsetAt(instant);
  }

  /** Every instant at which the clock shows a time: none in a skipped hour, two in a repeated one. */
  instants(wall: number): number[] {
    const [early, late] = [
      wall - this.offsetAt(wall - DAY_MS),
      wall - this.offsetAt(wall + DAY_MS),
    ];
    return early === late ? [early] : [early, late].filter((each) => this.wallTime(each) === wall);
  }

  /** The first such instant. A time in a skipped hour moves on by that hour. */
  instant(wall: number): number {
    return this.instants(wall)[0] ?? wall - this.offsetAt(wall - DAY_MS);
  }

  /** The local day, counted from 1 January 1970. */
  day(instant: number): number {
    return Math.floor(this.wallTime(instant) / DAY_MS);
  }

  startOfDay(day: number): number {
    return this.instant(day * DAY_MS);
  }

  minuteOfDay(instant: number): number {
    return Math.floor((this.wallTime(instant) - this.day(instant) * DAY_MS) / MINUTE_MS);
  }

  /** Reads a date that a user typed. The year comes first, so that day and month are in no doubt. */
  parse(text: string): number {
    const { wall, offset } = parseDate(text.replace(/^\d{4}$/, '$&-01'), 'ymd');
    if (/^\d{4}/.test(text) && !Number.isNaN(wall)) {
      return offset === undefined ? this.instant(wall) : wall - offset;
    }
    throw fileError(
      `${quote(text)} is not a date. Write it like 2024-01-31 or "2024-01-31 19:00".`,
    );
  }

  format(instant: number): string {
    const text = new Date(this.wallTime(instant)).toISOString();
    return text.slice(0, 16).replace('T00:00', '').replace('T', ' ');
  }

  /** The starts of the periods that cover two instants. Days and months follow the calendar. */
  periods(first: number, last: number, lengthMs: number): number[] {
    this.assertFewPeriods(first, last, lengthMs);
    const day = this.day(first);
    const [date, midnight] = [new Date(day * DAY_MS), this.startOfDay(day)];
    const startOf = (count: number): number => {
      if (lengthMs % MONTH_MS === 0) {
        const month = date.getUTCMonth() + (count * lengthMs) / MONTH_MS;
        return this.instant(Date.UTC(date.getUTCFullYear(), month));
      }
      if (lengthMs % DAY_MS === 0) return this.startOfDay(day + (count * lengthMs) / DAY_MS);
      return first - ((first - midnight) % lengthMs) + count * lengthMs;
    };
    const starts: number[] = [];
    for (let start; (start = startOf(starts.length)) <= last;) starts.push(start);
    return starts;
  }

  assertFewPeriods(first: number, last: number, lengthMs: number): void {
    if ((last - first) / lengthMs <= MAX_PERIODS) return;
    const span = `From ${this.format(first)} to ${this.format(last)}`;
    throw fileError(`${span} is over ${MAX_PERIODS} periods. Check both dates, and any --period.`);
  }
}

/** The clock of a zone such as Europe/Berlin, by the rules in `Intl`. */
export const zoneClock = memoize((timeZone): Clock => {
  let formatter: Intl.DateTimeFormat;
  try {
    formatter = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw fileError(`The time zone ${quote(timeZone)} is unknown. Name one like Europe/Berlin.`);
  }
  const lookUp = (instant: number): number => {
    const [, sign, hours = 0, minutes = 0] =
      /([+−-])(\d\d):(\d\d)/.exec(formatter.format(instant)) ?? [];
    return (sign === '+' ? 1 : -1) * (60 * Number(hours) + Number(minutes)) * MINUTE_MS;
  };
  // Intl is slow, so it is asked once a week, and for every instant only in a week with a change.
  const weekly = memoize((week: number) => lookUp(week * WEEK_MS));
  return new Clock((instant) => {
    const week = Math.floor(instant / WEEK_MS);
    return weekly(week) === weekly(week + 1) ? weekly(week) : lookUp(instant);
  }, formatter.resolvedOptions().timeZone);
});
