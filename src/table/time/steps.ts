/** Finds the step between the rows of a series, where that step changes, and the long gaps. */
import { DAY_MS, HOUR_MS, MINUTE_MS, MONTH_MS } from './dates.js';

/** From this time on, the rows are so far apart. */
export interface Step {
  from: number;
  ms: number;
}

export interface Gap {
  /** The dates on either side, as the file writes them. */
  from: string;
  to: string;
  days: number;
}

/** Missing rows can look like a longer step, so a longer step must hold for more rows to count. */
const ROWS_TO_SHORTEN = 4;
const ROWS_TO_LENGTHEN = 12;
/** A gap is over this many usual steps, and longer than markets close for a holiday. */
const GAP_STEPS = 10;
const HOLIDAY_DAYS = 5;

/** Evens out a length of time: months differ, days may have 23 or 25 hours, and meters run late. */
export function nominal(ms: number): number {
  const near = (unit: number, slack: number): number | undefined => {
    const whole = Math.round(ms / unit) * unit;
    return whole > 0 && Math.abs(ms - whole) <= slack ? whole : undefined;
  };
  return near(MONTH_MS, 3 * DAY_MS) ?? near(DAY_MS, HOUR_MS) ?? near(MINUTE_MS, 10_000) ?? ms;
}

/** The steps of a series, oldest first. Irregular times, such as those of trades, have none. */
export function findSteps(times: Float64Array): Step[] {
  const sorted = times.toSorted().filter((time, at, all) => time !== all[at - 1]);
  const lengths = sorted.subarray(1).map((time, at) => nominal(time - sorted[at]!));
  const median = lengths.toSorted()[(lengths.length - 1) >> 1]!;
  const regular = lengths.filter((ms, at) => ms === median || ms === lengths[at - 1]);
  if (regular.length <= lengths.length / 2) return [];

  const steps: Step[] = [];
  let run = 0;
  lengths.forEach((ms, at) => {
    run = ms === lengths[at - 1] ? run + 1 : 1;
    if (run < (ms > median ? ROWS_TO_LENGTHEN : ROWS_TO_SHORTEN) || ms === steps.at(-1)?.ms) return;
    steps.push({ from: steps.length > 0 ? sorted[at + 1 - run]! : -Infinity, ms });
  });
  return steps.length > 0 ? steps : [{ from: -Infinity, ms: median }];
}

/** Returns the longest gap first. `indices` lists the rows oldest first. */
export function findGaps(starts: Float64Array, indices: Uint32Array, cells: string[]): Gap[] {
  const lengths = new Float64Array(indices.length - 1).map(
    (_, at) => starts[indices[at + 1]!]! - starts[indices[at]!]!,
  );
  const sorted = lengths.filter((ms) => ms >= 1000).sort();
  // The usual step is the upper quartile, because rentals and trades come in bursts.
  const usual = sorted[Math.floor(0.75 * (sorted.length - 1))] ?? Infinity;
  const gaps: Gap[] = [];
  lengths.forEach((ms, at) => {
    if (ms <= Math.max(GAP_STEPS * usual, HOLIDAY_DAYS * DAY_MS)) return;
    const [from, to] = [cells[indices[at]!]!, cells[indices[at + 1]!]!];
    gaps.push({ from, to, days: Math.round(ms / DAY_MS) });
  });
  return gaps.sort((a, b) => b.days - a.days);
}

/** A step in words, such as "15 minutes". */
export function stepText(ms: number): string {
  const units = { month: MONTH_MS, day: DAY_MS, hour: HOUR_MS, minute: MINUTE_MS };
  const [unit, size] = Object.entries(units).find(([, each]) => ms % each === 0) ?? [
    'second',
    1000,
  ];
  return `${ms / size} ${unit}${ms === size ? '' : 's'}`;
}
