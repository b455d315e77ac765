/** Lays a history on an even grid of time. */
import { counted } from '../../../answers/wording.js';
import { assertFewPeriods, NO_DATES } from '../../../backtest/calendar.js';
import { fieldProblem } from '../../../errors.js';
import type { History } from '../../../table/history.js';
import type { Observation } from '../../../table/table.js';
import { nominal } from '../../../table/time/steps.js';

export interface Slots {
  stepMs: number;
  starts: number[];
  /** Undefined where the file has no row. */
  rows: (Observation | undefined)[];
}

/**
 * Every slot from the first row to the last, including the final rows that have only a forecast.
 */
export function evenSlots({ observations, upcoming, stepMs, clock, file }: History): Slots {
  if (!file.hasDates) throw fieldProblem('/dateColumn', NO_DATES);
  if (stepMs === undefined) {
    throw fieldProblem(
      '/where',
      'The rows are not evenly spaced, or many share a time. Give one row for each slot, if need be with --where.',
    );
  }
  const all = observations.concat(upcoming);
  assertFewPeriods(clock, all[0]!.start!, all.at(-1)!.start!, stepMs);
  const slots: Slots = { stepMs, starts: [], rows: [] };
  let overlaps = 0;
  for (const row of all) {
    const last = slots.starts.at(-1) ?? row.start! - stepMs;
    const steps = nominal(row.start! - last) / stepMs;
    if (steps < 1) overlaps++;
    for (let step = 1; step <= (steps < 1 ? 0 : Math.round(steps)); step++) {
      const isRow = step === Math.round(steps);
      slots.starts.push(isRow ? row.start! : last + step * stepMs);
      slots.rows.push(isRow ? row : undefined);
    }
  }
  if (overlaps > 0) {
    file.remarks.push(
      `Used only the first row of each slot, and so left out ${counted(overlaps, 'row')}.`,
    );
  }
  return slots;
}
