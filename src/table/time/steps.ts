/** Finds the step between the rows of a series, and where that step changes. */
import { counted } from '../../answers/wording.js';
import { differences } from '../../core/lists.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, MONTH_MS } from './dates.js';

/** From the time `from` on, the rows are `ms` apart. */
export type RowSpacing = { from: number; ms: number };

/** Missing rows can look like a longer step, so a longer step must hold for more rows to count. */
const ROWS_TO_SHORTEN = 4;
const ROWS_TO_LENGTHEN = 12;
/** Meters and loggers report up to this early or late. */
export const JITTER_MS = 10_000;

/** Rounds a length that is nearly whole months, days or minutes, since those vary in length. */
export function nominal(ms: number): number {
  const near = (unit: number, slack: number): number | undefined => {
    const whole = Math.round(ms / unit) * unit;
    return whole > 0 && Math.abs(ms - whole) <= slack ? whole : undefined;
  };
  return near(MONTH_MS, 3 * DAY_MS) ?? near(DAY_MS, HOUR_MS) ?? near(MINUTE_MS, JITTER_MS) ?? ms;
}

export function median(values: Float64Array): number | undefined {
  return values.toSorted()[(values.length - 1) >> 1];
}

/** The steps of a series, oldest first. Irregular times have none. */
export function findSteps(times: Float64Array): RowSpacing[] {
  const distinct = times.toSorted().filter((time, at, sorted) => time !== sorted[at - 1]);
  const gaps = differences(distinct).map(nominal);
  const usual = median(gaps)!;
  const steps: RowSpacing[] = [];
  let run = 0;
  let regular = 0;
  gaps.forEach((ms, at) => {
    run = ms === gaps[at - 1] ? run + 1 : 1;
    if (run > 1 || ms === usual) regular++;
    if (run < (ms > usual ? ROWS_TO_LENGTHEN : ROWS_TO_SHORTEN) || ms === steps.at(-1)?.ms) return;
    steps.push({ from: steps.length > 0 ? distinct[at + 1 - run]! : -Infinity, ms });
  });
  if (regular <= gaps.length / 2) return [];
  return steps.length > 0 ? steps : [{ from: -Infinity, ms: usual }];
}

export function stepAt(steps: RowSpacing[], time: number): number {
  return steps.findLast(({ from }) => from <= time)?.ms ?? 0;
}

/** A length of time in its largest whole unit, such as "15 minutes". */
export function stepText(ms: number): string {
  const units = { month: MONTH_MS, day: DAY_MS, hour: HOUR_MS, minute: MINUTE_MS };
  const fitting = Object.entries(units).find(([, each]) => ms % each === 0);
  const [unit, size] = fitting ?? ['second', 1000];
  return counted(ms / size, unit);
}
