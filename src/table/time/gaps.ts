/** Finds the holes in a history, across which rows would be joined as if no time had passed. */
import { DAY_MS } from './times.js';

export interface Gap {
  /** The dates on either side, as the file writes them. */
  from: string;
  to: string;
  days: number;
}

/** A gap is over this many usual steps, and longer than markets close for a holiday. */
const STEPS = 10;
const HOLIDAY_DAYS = 5;

/** Returns the longest gap first. `unit` is the milliseconds in one unit of `times`. */
export function findGaps(
  { times, indices }: { times: Float64Array; indices: Uint32Array },
  cells: readonly string[],
  unit: number,
): Gap[] {
  const steps = new Float64Array(indices.length - 1).map(
    (_, at) => ((times[indices[at + 1]!]! - times[indices[at]!]!) * unit) / DAY_MS,
  );
  const sorted = steps.filter((days) => days * DAY_MS >= Math.min(unit, 1000)).sort();
  // The usual step is the upper quartile, because rentals and trades come in bursts.
  const usual = sorted[Math.floor(0.75 * (sorted.length - 1))] ?? Infinity;
  const gaps: Gap[] = [];
  steps.forEach((days, at) => {
    if (days <= Math.max(STEPS * usual, HOLIDAY_DAYS)) return;
    gaps.push({ from: cells[indices[at]!]!, to: cells[indices[at + 1]!]!, days: Math.round(days) });
  });
  return gaps.sort((a, b) => b.days - a.days);
}
