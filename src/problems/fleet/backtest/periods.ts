/** Lays a column of usage, or the items of a bill, onto the periods of the calendar. */
import { counted } from '../../../answers/wording.js';
import { NO_DATES } from '../../../backtest/calendar.js';
import { groupBy } from '../../../core/lists.js';
import { fieldProblem } from '../../../errors.js';
import { rowError } from '../../../table/file-error.js';
import type { Observation } from '../../../table/history.js';
import { type Remarks, sentences } from '../../../table/remarks.js';
import type { Series } from '../../../table/series/series.js';
import { extentOf, layOnSlots, listEdges } from '../../../table/slots.js';
import { HOUR_MS } from '../../../table/time/dates.js';
import { stepText } from '../../../table/time/steps.js';
import { assertHourly, isCloudBill } from './bills.js';

export interface Usage {
  /** A file without dates has no starts, and its rows are its periods. */
  periodMs?: number;
  starts?: number[];
  groups: Map<string, Float64Array>;
}

interface Options {
  sum?: boolean;
  periodMs?: number;
}

const MAX_CELLS = 20_000_000;
/** More gaps than this may well be periods in which nothing was used. */
const MOST_GAPS = { share: 0.1, count: 2 };

/** The usage of each group in each period. */
export function usageByPeriod(series: Series, options: Options = {}): Usage {
  const { remarks, ...usage } = series.hasDates
    ? layOnPeriods(series, options)
    : asRows(series, options);
  const all = [...usage.groups.values()];
  const filled = all.reduce((total, used) => total + fillGaps(used), 0);
  const negative = all.reduce((total, used) => total + used.filter((each) => each < 0).length, 0);
  for (const used of all) used.set(used.map((each) => Math.max(0, each)));
  series.file.remarks.push(
    ...sentences([
      ...remarks,
      filled > 0 &&
        `The usage of the period before stands in for ${counted(filled, 'period')} with no value. If nothing was used then, add --sum.`,
      negative > 0 && `Negative usage counts as 0, in ${counted(negative, 'period')}.`,
    ]),
  );
  return usage;
}

function eachGroup(
  rows: Observation[],
  read: (rows: Observation[]) => Float64Array,
): Usage['groups'] {
  const groups = groupBy(rows, ({ group }) => group);
  return new Map(Array.from(groups, ([group, members]) => [group, read(members)]));
}

function asRows(
  { observations }: Series,
  { sum, periodMs }: Options,
): Usage & { remarks: Remarks } {
  if (sum) throw fieldProblem('/dateColumn', NO_DATES);
  const groups = eachGroup(observations, (rows) => Float64Array.from(rows, ({ value }) => value));
  return { periodMs, groups, remarks: [] };
}

function layOnPeriods(series: Series, options: Options): Usage & { remarks: Remarks } {
  const { observations, rows, clock, stepMs, isUneven } = series;
  const { sum } = options;
  const isBill = isCloudBill(series);
  if (!sum) assertOneValueAtATime(series);
  if (isBill && !options.periodMs) assertHourly(series);
  const periodMs = options.periodMs ?? (isBill ? HOUR_MS : stepMs);
  if (periodMs === undefined) {
    throw fieldProblem(
      '/period',
      'The rows are not evenly spaced. Give the length of a period with --period.',
    );
  }
  const measure = sum ? 'items' : isBill ? 'amount' : 'level';
  if (measure === 'level' && periodMs < stepMs! && !series.holdsUntilChanged) {
    throw fieldProblem(
      '/period',
      `The rows are ${stepText(stepMs!)} apart, so --period cannot be shorter than that.`,
    );
  }
  const extent = extentOf(sum ? rows : observations, periodMs === stepMs && !isUneven);
  // A monthly item would carry a bill past its last day of use, which would look like a collapse.
  if (sum) extent.last = Math.min(extent.last, rows.at(-1)!.start! + stepMs! - 1);
  const edges = listEdges(clock, periodMs, extent);
  let cells = 0;
  const groups = eachGroup(observations, (members) => {
    cells += edges.length;
    if (cells <= MAX_CELLS) return layOnSlots(members, edges, measure);
    throw fieldProblem(
      '/where',
      `The groups have over ${MAX_CELLS} periods in all. Choose fewer with --where, or set a longer --period.`,
    );
  });
  const periods = `periods of ${stepText(periodMs)}`;
  const remarks = [
    sum && `Rows were added up over ${periods}, and a period with none counts as 0.`,
    measure !== 'level' &&
      (isUneven || periodMs < stepMs!) &&
      'Each row was spread evenly from its start to its end.',
    !sum && periodMs !== stepMs && `Rows were ${isBill ? 'added up' : 'averaged'} over ${periods}.`,
  ];
  return { periodMs, starts: edges.slice(0, -1), groups, remarks };
}

function assertOneValueAtATime({ observations, rows }: Series): void {
  const latest = new Map<string, Observation>();
  for (const row of observations) {
    const before = latest.get(row.group);
    if (before && (row.start === before.start || row.start! < before.end!)) {
      throw rowError(
        row.row,
        'another row has the same time. Add such rows up with --sum, or tell them apart with --group or --where.',
        '/sum',
      );
    }
    latest.set(row.group, row);
  }
  assertFewGaps(rows.length - observations.length, rows.length, 'rows');
}

/** A gap repeats the period before it. Before a group's first value and after its last, it uses nothing. */
function fillGaps(used: Float64Array): number {
  const first = used.findIndex(Number.isFinite);
  const last = used.findLastIndex(Number.isFinite);
  const gaps = used.subarray(first, last).filter(Number.isNaN).length;
  assertFewGaps(gaps, last - first + 1, 'periods');
  used.forEach((each, at) => {
    if (Number.isNaN(each)) used[at] = at > first && at < last ? used[at - 1]! : 0;
  });
  return gaps;
}

function assertFewGaps(gaps: number, among: number, what: string): void {
  if (gaps <= Math.max(MOST_GAPS.count, MOST_GAPS.share * among)) return;
  throw fieldProblem(
    '/sum',
    `${gaps} of ${among} ${what} have no value. If nothing was used in them, add --sum. If their usage is unknown, fill it in, or take the other rows as they stand with --order.`,
  );
}
