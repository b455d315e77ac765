/**
 * Converts between instants and wall times. Both are milliseconds since 1970: a wall time is what
 * the local clock shows, counted as if it were UTC.
 */
import { Temporal } from 'temporal-polyfill';
import { memoize } from '../../core/lists.js';
import { bisectInteger } from '../../core/numbers.js';
import { fieldProblem } from '../../errors.js';
import { quote } from '../file-error.js';
import { DAY_MS, MINUTE_MS } from './dates.js';

/** From the instant `from` on, the clock is `offset` ahead of UTC. */
export type ClockChange = { from: number; offset: number };

const WEEK_MS = 7 * DAY_MS;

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

/** The clock of a zone such as Europe/Berlin or +10:00. `pointer` names its option. */
export function zoneClock(timeZone: string, pointer = '/timeZone'): Clock {
  const inZone = (instant: number): Temporal.ZonedDateTime =>
    Temporal.Instant.fromEpochMilliseconds(Math.floor(instant)).toZonedDateTimeISO(timeZone);
  const lookUp = (instant: number): number => inZone(instant).offsetNanoseconds / 1e6;
  // A look-up is slow, so it is made once a week, and for every instant only in a week with a change.
  const weekly = memoize((week: number) => lookUp(week * WEEK_MS));
  const offsetAt = (instant: number): number => {
    const week = Math.floor(instant / WEEK_MS);
    return weekly(week) === weekly(week + 1) ? weekly(week) : lookUp(instant);
  };
  try {
    return new Clock(offsetAt, inZone(0).timeZoneId);
  } catch {
    const detail = `The time zone ${quote(timeZone)} is unknown. Name one like Europe/Berlin.`;
    throw fieldProblem(pointer, detail);
  }
}

/** The changes are in order of time. The first one also holds for all that is before it. */
export function clockWith(changes: ClockChange[]): Clock {
  return new Clock((instant) => {
    const next = bisectInteger(1, changes.length - 1, (at) => changes[at]!.from > instant);
    return changes[next - 1]!.offset;
  });
}

/** Follows the offsets that the rows give. An offset is NaN in a row that gives none. */
export function writtenClock(walls: Float64Array, offsets: Float64Array): Clock {
  if (offsets.every((offset) => offset === offsets[0])) return new Clock(() => offsets[0]!);
  const written = Array.from(offsets, (offset, at) => ({ from: walls[at]! - offset, offset }))
    .filter(({ offset }) => !Number.isNaN(offset))
    .sort((a, b) => a.from - b.from);
  return clockWith(written.filter(({ offset }, at) => offset !== written[at - 1]?.offset));
}
