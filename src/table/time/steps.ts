/** Finds the step between the rows of a series, and where that step changes. */
import { counted } from '../../answers/wording.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, MONTH_MS } from './dates.js';

/** From the time `from` on, the rows are `ms` apart. */
export type RowSpacing = { from: number; ms: number };

/** Missing rows can look like a longer step, so a longer step must hold for more rows to count. */
const ROWS_TO_SHORTEN = 4;
const ROWS_TO_LENGTHEN = 12;

/**
 * Rounds an interval to whole months, days or minutes if it is close to them: months differ in
 * length, days may have 23 or 25 hours, and meters report late.
 */
export function nominal(ms: number): number {
  const near = (unit: number, slack: number): number | undefined => {
    const whole = Math.round(ms / unit) * unit;
    return whole > 0 && Math.abs(ms - whole) <= slack ? whole : undefined;
  };
  return near(MONTH_MS, 3 * DAY_MS) ?? near(DAY_MS, HOUR_MS) ?? near(MINUTE_MS, 10_000) ?? ms;
}

/** The steps of a series, oldest first. Irregular times have none. It overwrites `times`. */
export function findSteps(times: Float64Array): RowSpacing[] {
  let count = 0;
  let run = 0;
  let regular = 0;
  for (const time of times.sort()) {
    if (time === times[count - 1]) continue;
    times[count] = time;
    count++;
  }
  const lengthAfter = (at: number): number => nominal(times[at + 1]! - times[at]!);
  const ends = times.subarray(1, count);
  const median = ends.map((_, at) => lengthAfter(at)).sort()[(ends.length - 1) >> 1]!;
  const steps: RowSpacing[] = [];
  ends.forEach((_, at) => {
    const ms = lengthAfter(at);
    run = ms === lengthAfter(at - 1) ? run + 1 : 1;
    if (run > 1 || ms === median) regular++;
    if (run < (ms > median ? ROWS_TO_LENGTHEN : ROWS_TO_SHORTEN) || ms === steps.at(-1)?.ms) return;
    steps.push({ from: steps.length > 0 ? times[at + 1 - run]! : -Infinity, ms });
  });
  if (regular <= ends.length / 2) return [];
  return steps.length > 0 ? steps : [{ from: -Infinity, ms: median }];
}

/** A step in words, such as "15 minutes". */
export function stepText(ms: number): string {
  const units = { month: MONTH_MS, day: DAY_MS, hour: HOUR_MS, minute: MINUTE_MS };
  const fitting = Object.entries(units).find(([, each]) => ms % each === 0);
  const [unit, size] = fitting ?? ['second', 1000];
  return counted(ms / size, unit);
}
