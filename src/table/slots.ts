/** Lays a history on an even grid of time, for the backtests that need a figure for every slot. */
import { fileError, rowError } from './file-error.js';
import type { History, Observation } from './history.js';
import { groupBy } from './lists.js';
import { counted } from './report.js';
import { nominal, stepText } from './time/steps.js';

export interface Slots {
  stepMs: number;
  starts: number[];
  /** Undefined where the file has no row. */
  rows: (Observation | undefined)[];
}

export interface Usage {
  /** A file without dates has no starts, and its rows are its periods. */
  periodMs?: number;
  starts?: number[];
  /** A period with no row is 0 if rows are added up, and otherwise NaN. */
  groups: Map<string, Float64Array>;
}

const MAX_CELLS = 20_000_000;
const NO_DATES = 'The rows need dates, and none were found. Name their column with --date-column.';

/** Every slot from the first row to the last, with the upcoming ones. */
export function evenSlots({ observations, upcoming, stepMs, clock, file }: History): Slots {
  if (!file.hasDates) throw fileError(NO_DATES);
  if (stepMs === undefined) {
    throw fileError(
      'The rows are not evenly spaced, or many share a time. Give one row for each slot, if need be with --where.',
    );
  }
  const all = observations.concat(upcoming);
  clock.assertFewPeriods(all[0]!.start!, all.at(-1)!.start!, stepMs);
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

/** The usage of each group in each period: the sum of its rows, or else their mean. */
export function usageByPeriod(
  history: History,
  options: { sum?: boolean; periodMs?: number } = {},
): Usage {
  const { observations, clock, stepMs, file } = history;
  const { sum = false, periodMs = stepMs } = options;
  const byGroup = groupBy(observations, ({ group }) => group);
  const eachGroup = (read: (rows: Observation[]) => Float64Array): Usage['groups'] =>
    new Map([...byGroup].map(([group, rows]) => [group, read(rows)]));
  if (!file.hasDates) {
    if (sum) throw fileError(NO_DATES);
    return { periodMs, groups: eachGroup((rows) => Float64Array.from(rows, ({ value }) => value)) };
  }

  for (const rows of sum ? [] : byGroup.values()) {
    const twin = rows.find(({ start }, at) => start === rows[at - 1]?.start);
    if (twin) {
      throw rowError(
        twin.row,
        'another row has the same time. Add such rows up with --sum, or tell them apart with --group or --where.',
      );
    }
  }
  if (periodMs === undefined) {
    throw fileError('The rows are not evenly spaced. Give the length of a period with --period.');
  }
  if (stepMs && periodMs < stepMs && !(sum && file.hasTimeOfDay)) {
    throw fileError(
      `The rows are ${stepText(stepMs)} apart, so --period cannot be shorter than that.`,
    );
  }
  const starts = clock.periods(observations[0]!.start!, observations.at(-1)!.start!, periodMs);
  if (starts.length * byGroup.size > MAX_CELLS) {
    throw fileError(
      `The groups have over ${MAX_CELLS} periods in all. Choose fewer with --where, or set a longer --period.`,
    );
  }
  const groups = eachGroup((rows) => {
    const [totals, counts] = [new Float64Array(starts.length), new Uint32Array(starts.length)];
    let period = 0;
    for (const { start, value } of rows) {
      while (starts[period + 1]! <= start!) period++;
      totals[period]! += value;
      counts[period]!++;
    }
    return sum ? totals : totals.map((total, at) => total / counts[at]!);
  });
  if (sum) {
    file.remarks.push(
      `Rows were added up over periods of ${stepText(periodMs)}, and a period with none counts as 0.`,
    );
  } else if (periodMs !== stepMs) {
    file.remarks.push(`Rows were averaged over periods of ${stepText(periodMs)}.`);
  }
  return { periodMs, starts, groups };
}
