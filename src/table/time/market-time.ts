/** Reads the ways in which markets name a slot: by its end, or by its number within the day. */
import { zoneClock } from './clock.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from './dates.js';
import type { Stamp } from './stamps.js';
import type { Step } from './steps.js';
import type { Reading } from './times.js';

const PERIODS_A_DAY = [24, 48, 96, 144, 288];
const PERIODS_AN_HOUR = [1, 2, 4, 6, 12];

/** Some files end each day with 00:00 under that day's own date, where others write 24:00. */
export function moveClosingMidnights({ walls, clocks }: Reading, forwards: Uint32Array): void {
  const distinct = forwards.filter((at, place) => walls[at] !== walls[forwards[place - 1]!]);
  let [midnights, closing] = [0, 0];
  distinct.forEach((at, place) => {
    if (clocks[at] !== 0) return;
    const back = walls[distinct[place - 1]!]! - walls[at]!;
    midnights++;
    if (back >= 23 * HOUR_MS && back < DAY_MS) closing++;
  });
  if (closing <= 0.9 * midnights) return;
  for (const at of forwards) {
    if (clocks[at] === 0) [walls[at], clocks[at]] = [walls[at]! + DAY_MS, DAY_MS];
  }
}

/** Whether each time is the end of its slot, by the hours that occur or by the column's name. */
export function marksEnds(
  { walls, clocks, offsets }: Reading,
  stamp: Stamp,
  [step]: Step[],
): boolean {
  if (!step || step.ms >= DAY_MS) return false;
  if (!clocks.includes(0) && clocks.includes(DAY_MS)) return true;
  if (stamp.marks) return stamp.marks === 'end';
  // Rows from 00:05 on the first day to 00:00 after the last make whole days only as ends.
  const [first, last] = [
    walls.reduce((a, b) => Math.min(a, b)),
    walls.reduce((a, b) => Math.max(a, b)),
  ];
  return !offsets && first % DAY_MS === step.ms && last % DAY_MS === 0;
}

/** How long before each row's time its slot began, if that time is the end of the slot. */
export function slotLengths({ walls, clocks }: Reading, stamp: Stamp, steps: Step[]): Float64Array {
  // Beside a column of minutes, hour 1 is the hour that ends at 01:00, and its minutes are inside it.
  const earliest = clocks.reduce((a, b) => Math.min(a, b));
  const hasHourEnds = stamp.hasMinutes && earliest >= HOUR_MS && earliest < 2 * HOUR_MS;
  return walls.map((wall) => {
    const ms = hasHourEnds ? earliest : (steps.findLast(({ from }) => from < wall)?.ms ?? 0);
    // An end may be written as the slot's last minute or second, such as 00:59.
    const early = ms - (wall % ms);
    return early <= MINUTE_MS && ms > MINUTE_MS ? ms - early : ms;
  });
}

/** How far into its day, or else into its hour, each numbered period starts. */
export function periodOffsets(
  { walls, clocks, hasTimeOfDay }: Reading,
  numbers: number[],
): Float64Array {
  const first = numbers.includes(0) ? 0 : 1;
  const counts = highestByDay(walls, clocks, (at) => numbers[at]! + 1 - first);
  const most = [...counts.values()].reduce((a, b) => Math.max(a, b));
  // Markets move to shorter periods and not back, so a day with fewer of them is only cut short.
  let perDay = 0;
  for (const [day, count] of [...counts].sort(([a], [b]) => a - b)) {
    const usual = PERIODS_A_DAY.find((each) => (count > 12 ? count : most) <= (each * 25) / 24);
    counts.set(day, (perDay = most > 12 ? Math.max(perDay, usual ?? count) : most));
  }
  const isWholeHours = clocks.every((clock) => clock % HOUR_MS === 0);
  return walls.map((wall, at) => {
    const [passed, count] = [numbers[at]! - first, counts.get(wall - clocks[at]!)!];
    if (!hasTimeOfDay) return (passed * DAY_MS) / count;
    const perHour = PERIODS_AN_HOUR.find((each) => each >= count) ?? count / 24;
    return isWholeHours ? ((passed % perHour) * HOUR_MS) / perHour : 0;
  });
}

/**
 * On a day whose numbered slots add up to 23 or 25 hours, they count the time since midnight and
 * not the clock. This puts them on the clock, and returns the rows of a repeated hour's second pass.
 */
export function recountOddDays(
  { walls, clocks }: Pick<Reading, 'walls' | 'clocks'>,
  steps: Step[],
  zones: string[],
): Set<number> {
  const stepAt = (at: number): number => steps.findLast(({ from }) => from <= walls[at]!)?.ms ?? 0;
  const lengths = highestByDay(walls, clocks, (at) => clocks[at]! + stepAt(at));
  const secondPass = new Set<number>();
  walls.forEach((wall, at) => {
    const length = lengths.get(wall - clocks[at]!)!;
    if (Math.abs(length - DAY_MS) !== HOUR_MS) return;
    const day = (wall - clocks[at]!) / DAY_MS;
    const clock = zones
      .map(zoneClock)
      .find((zone) => zone.startOfDay(day + 1) - zone.startOfDay(day) === length);
    if (!clock) return;
    const start = clock.startOfDay(day) + clocks[at]!;
    walls[at] = clock.wallTime(start);
    if (start !== clock.instant(walls[at])) secondPass.add(at);
  });
  return secondPass;
}

function highestByDay(
  walls: Float64Array,
  clocks: Float64Array,
  measure: (at: number) => number,
): Map<number, number> {
  const highest = new Map<number, number>();
  walls.forEach((wall, at) => {
    const day = wall - clocks[at]!;
    highest.set(day, Math.max(highest.get(day) ?? 0, measure(at)));
  });
  return highest;
}
