/** Gathers the rows of a history into periods of the calendar. */
import { listPeriods, NO_DATES } from '../../../backtest/calendar.js';
import { groupBy } from '../../../core/lists.js';
import { fieldProblem } from '../../../errors.js';
import { rowError } from '../../../table/file-error.js';
import type { History } from '../../../table/history.js';
import type { Observation } from '../../../table/table.js';
import { stepText } from '../../../table/time/steps.js';

export interface Usage {
  /** A file without dates has no starts, and its rows are its periods. */
  periodMs?: number;
  starts?: number[];
  /** A period with no row is 0 if rows are added up, and otherwise NaN. */
  groups: Map<string, Float64Array>;
}

const MAX_CELLS = 20_000_000;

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
    if (sum) throw fieldProblem('/dateColumn', NO_DATES);
    return { periodMs, groups: eachGroup((rows) => Float64Array.from(rows, ({ value }) => value)) };
  }

  for (const rows of sum ? [] : byGroup.values()) {
    const duplicate = rows.find(({ start }, at) => start === rows[at - 1]?.start);
    if (duplicate) {
      throw rowError(
        duplicate.row,
        'another row has the same time. Add such rows up with --sum, or tell them apart with --group or --where.',
        '/sum',
      );
    }
  }
  if (periodMs === undefined) {
    throw fieldProblem(
      '/period',
      'The rows are not evenly spaced. Give the length of a period with --period.',
    );
  }
  if (stepMs && periodMs < stepMs && !(sum && file.hasTimeOfDay)) {
    throw fieldProblem(
      '/period',
      `The rows are ${stepText(stepMs)} apart, so --period cannot be shorter than that.`,
    );
  }
  const starts = listPeriods(clock, observations[0]!.start!, observations.at(-1)!.start!, periodMs);
  if (starts.length * byGroup.size > MAX_CELLS) {
    throw fieldProblem(
      '/where',
      `The groups have over ${MAX_CELLS} periods in all. Choose fewer with --where, or set a longer --period.`,
    );
  }
  const groups = eachGroup((rows) => {
    const totals = new Float64Array(starts.length);
    const counts = new Uint32Array(starts.length);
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
