/**
 * Finds the changes of the clocks in a file that names no zone. They never move a row's date or
 * time of day. They only tell a repeated hour from a duplicate, and a skipped one from a gap.
 */
import { type Clock, clockWith } from '../time/clock.js';
import { DAY_MS, HOUR_MS } from '../time/dates.js';

/** The hour that begins at `wall` is skipped if `shift` is positive, and otherwise repeated. */
export type Changeover = { wall: number; shift: number };

const SUNDAY = 0;
/** March, April, September, October and November, counted from 0. */
const MONTHS = [2, 3, 8, 9, 10];
const LAST_HOUR = 4;

/** Nearly everywhere, clocks change in the small hours of a Sunday in spring or autumn. */
export function mayChangeAt(wall: number): boolean {
  if (wall % DAY_MS >= (LAST_HOUR + 1) * HOUR_MS) return false;
  const date = new Date(wall);
  return date.getUTCDay() === SUNDAY && MONTHS.includes(date.getUTCMonth());
}

/** The hours that have no row, or twice the rows of their neighbours. Rows are at most an hour apart. */
export function findChangeovers(walls: Float64Array): Changeover[] {
  const rowsInHour = new Map<number, number>();
  const rowsIn = (hour: number): number => rowsInHour.get(hour) ?? 0;
  for (const wall of walls.filter(mayChangeAt)) {
    const hour = Math.floor(wall / HOUR_MS) * HOUR_MS;
    rowsInHour.set(hour, rowsIn(hour) + 1);
  }
  return [...rowsInHour].flatMap(([hour, rows]) => {
    const next = hour + HOUR_MS;
    if (!rowsIn(next) && rowsIn(next + HOUR_MS)) return { wall: next, shift: HOUR_MS };
    const usual = Math.max(rowsIn(hour - HOUR_MS), rowsIn(next));
    return usual > 0 && rows >= 2 * usual ? { wall: hour, shift: -HOUR_MS } : [];
  });
}

export function impliedClock(changeovers: Changeover[]): Clock {
  const changes = [{ from: -Infinity, offset: 0 }];
  for (const { wall, shift } of changeovers.toSorted((a, b) => a.wall - b.wall)) {
    const { offset } = changes.at(-1)!;
    changes.push({ from: wall - Math.min(shift, 0) - offset, offset: offset + shift });
  }
  return clockWith(changes);
}
