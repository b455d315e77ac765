/**
 * Converts between instants and wall times. Both are milliseconds since 1970: a wall time is what
 * the local clock shows, counted as if it were UTC.
 */
import { memoize } from '../../core/lists.js';
import { bisectInteger, sum } from '../../core/numbers.js';
import { fieldProblem } from '../../errors.js';
import { quote } from '../file-error.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from './dates.js';

/** A figure for each day, counted from 1970. */
export type Days = Map<number, number>;
type Fit = { clock: Clock; score: number };

const WEEK_MS = 7 * DAY_MS;
/** One zone for each of the common rules of summer time. */
const EUROPE = ['Europe/Berlin', 'Europe/London', 'Europe/Athens'];
const USUAL_ZONES = [...EUROPE, 'America/New_York', 'Australia/Sydney', 'Pacific/Auckland'];

export class Clock {
  /** `offsetAt` gives how far the clock is ahead of UTC at an instant. */
  constructor(
    private readonly offsetAt: (instant: number) => number,
    readonly zone: string | null = null,
  ) {}

  wallTime(instant: number): number {
    return instant + this.offsetAt(instant);
  }

  /** Every instant at which the clock shows a time: none in a skipped hour, two in a repeated one. */
  instants(wall: number, writtenOffset = NaN): number[] {
    if (!Number.isNaN(writtenOffset)) return [wall - writtenOffset];
    const early = wall - this.offsetAt(wall - DAY_MS);
    const late = wall - this.offsetAt(wall + DAY_MS);
    return early === late ? [early] : [early, late].filter((each) => this.wallTime(each) === wall);
  }

  /** The first such instant, or the last. A time in a skipped hour moves on by that hour. */
  instant(wall: number, writtenOffset?: number, isLate = false): number {
    const found = this.instants(wall, writtenOffset).at(isLate ? -1 : 0);
    return found ?? wall - this.offsetAt(wall - DAY_MS);
  }

  /** The local day, counted from 1 January 1970. */
  day(instant: number): number {
    return Math.floor(this.wallTime(instant) / DAY_MS);
  }

  startOfDay(day: number): number {
    return this.instant(day * DAY_MS);
  }

  lengthOfDay(day: number): number {
    return this.startOfDay(day + 1) - this.startOfDay(day);
  }

  minuteOfDay(instant: number): number {
    return Math.floor((this.wallTime(instant) - this.day(instant) * DAY_MS) / MINUTE_MS);
  }

  format(instant: number): string {
    const text = new Date(this.wallTime(instant)).toISOString();
    return text.slice(0, 16).replace('T00:00', '').replace('T', ' ');
  }
}

export const UTC = new Clock(() => 0);

/** The clock of a zone such as Europe/Berlin, by the rules in `Intl`. */
export const zoneClock = memoize((timeZone): Clock => {
  let formatter: Intl.DateTimeFormat;
  try {
    formatter = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw fieldProblem(
      '/timeZone',
      `The time zone ${quote(timeZone)} is unknown. Name one like Europe/Berlin.`,
    );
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

/** Follows the offsets that the rows give. An offset is NaN in a row that gives none. */
export function writtenClock(walls: Float64Array, offsets: Float64Array): Clock {
  if (offsets.every((offset) => offset === offsets[0])) return new Clock(() => offsets[0]!);
  const instant = (at: number): number => walls[at]! - offsets[at]!;
  const changes = [...walls.keys()]
    .filter((at) => !Number.isNaN(offsets[at]))
    .sort((a, b) => instant(a) - instant(b))
    .filter((at, place, sorted) => place === 0 || offsets[at] !== offsets[sorted[place - 1]!]);
  return new Clock((time) => {
    const next = bisectInteger(1, changes.length - 1, (at) => instant(changes[at]!) > time);
    return offsets[changes[next - 1]!]!;
  });
}

/** The zone that best explains the odd days, and the hours that the rows skip or repeat. */
export function fitZone(walls: Iterable<number>, oddDays: Days, known: Clock): Fit {
  const rowsInHour = new Map<number, number>();
  const rowsIn = (hour: number): number => rowsInHour.get(hour) ?? 0;
  for (const wall of walls) {
    const hour = Math.floor(wall / HOUR_MS) * HOUR_MS;
    // Under all the usual rules, clocks change in the small hours of a Sunday.
    const isSunday = (Math.floor(wall / DAY_MS) - 3) % 7 === 0;
    if (isSunday && new Date(hour).getUTCHours() <= 4) rowsInHour.set(hour, rowsIn(hour) + 1);
  }
  const oddHours = [...rowsInHour].flatMap(([hour, rows]) => {
    const before = hour - HOUR_MS;
    const next = hour + HOUR_MS;
    if (!rowsIn(next) && rowsIn(next + HOUR_MS)) return { hour: next, passes: 0, weight: 2 };
    const ratio = rows / Math.max(rowsIn(before), rowsIn(next), 1);
    return ratio > 1.4 ? { hour, passes: 2, weight: Math.min(ratio, 2) } : [];
  });
  const none = { clock: known, score: 0 };
  if (oddHours.length + oddDays.size === 0) return none;
  const fits = (known.zone ? [known] : USUAL_ZONES.map(zoneClock)).map((clock) => {
    const hours = oddHours.filter(({ hour, passes }) => clock.instants(hour).length === passes);
    const days = [...oddDays].filter(([day, length]) => clock.lengthOfDay(day) === length);
    const impossible = [...rowsInHour.keys()].filter((hour) => clock.instants(hour).length === 0);
    const score = sum(hours.map(({ weight }) => weight)) + 2 * days.length - impossible.length;
    return { clock, score };
  });
  return fits.reduce((a, b) => (b.score > a.score ? b : a), none);
}
