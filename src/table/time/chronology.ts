/** Puts rows in order of time. A doubt about day and month matters only if it changes that order. */
import { quote, rowError } from '../file-error.js';
import type { DateOrder } from './dates.js';
import { findGaps, type Gap } from './gaps.js';
import { type Reading, readTimes, unitOfNumber } from './times.js';

export interface Chronology {
  order: 'oldest first' | 'newest first' | 'sorted';
  /** The rows' positions in the file, oldest first. */
  indices: Uint32Array;
  repeatedDates: number;
  /** Each row's time, in the order of the file. Absent if the file has no dates. */
  times?: Float64Array;
  gaps: Gap[];
}

export interface Dated {
  cells: readonly string[];
  rows: readonly number[];
  /** Numbers that order the rows of one date. */
  slots?: readonly number[];
  /** Whether plain numbers are known to count time, whatever their size. */
  countsTime?: boolean;
}

type Arrangement = Required<Omit<Chronology, 'gaps'>>;

const HOUR_MS = 3_600_000;
export const DATE_MEND = 'Name another column with --date-column, or set --order to ignore dates.';

export function orderRows(dated: Dated, chosen?: DateOrder): Chronology {
  const { cells, rows, slots } = dated;
  const readings = readTimes(cells, (at) => rows[at]!, chosen, DATE_MEND);
  // Slots are below 1,000, so these fractions stay within the smallest unit of any time.
  for (const { times } of readings) slots?.forEach((slot, at) => (times[at]! += slot / 1000));

  const all = readings.map(arrange);
  const inOrder = all.filter(({ order }) => order !== 'sorted');
  const isNumbers = readings[0]!.kind === 'numbers';
  // Without a full year, disorder is likelier a misreading, such as 29-Jan as January 2029.
  const isSure = (cell: string): boolean =>
    isNumbers
      ? dated.countsTime || /^(1[6-9]|2[01])\d\d$/.test(cell) || unitOfNumber(cell) !== undefined
      : /\d{4}/.test(cell) || (chosen !== undefined && /^\d+[-/.]\d+[-/.]\d/.test(cell));
  if (inOrder.length === 0 && !cells.every(isSure)) {
    const at = all[0]!.indices.find((index, place) => index !== place) ?? 0;
    throw rowError(
      rows[at]!,
      `${quote(cells[at]!)} seems out of order, but its year is not sure. Set --date-order if it has a day, a month and a year. ${DATE_MEND}`,
    );
  }
  const [first, ...others] = inOrder.length > 0 ? inOrder : all;
  for (const { indices } of others) {
    const at = indices.find((index, place) => index !== first!.indices[place]);
    if (at === undefined) continue;
    throw rowError(
      rows[at]!,
      `${quote(cells[at]!)} can be read in two ways that order the rows differently. Set --date-order to dmy, mdy or ymd.`,
    );
  }
  const unit = isNumbers ? unitOfNumber(cells[first!.indices[0]!]!) : 1;
  // Only a gap that every reading shows is sure.
  const gaps = [first!, ...others].map((each) => (unit ? findGaps(each, cells, unit) : []));
  return { ...first!, gaps: gaps.reduce((a, b) => (b.length < a.length ? b : a)) };
}

export function undatedOrder(count: number, isNewestFirst: boolean): Chronology {
  const indices = new Uint32Array(count).map((_, at) => (isNewestFirst ? count - 1 - at : at));
  const order = isNewestFirst ? 'newest first' : 'oldest first';
  return { order, indices, repeatedDates: 0, gaps: [] };
}

function arrange({ times, kind }: Reading): Arrangement {
  let [rises, falls, repeatedDates] = [0, 0, 0];
  for (let at = 1; at < times.length; at++) {
    const step = times[at]! - times[at - 1]!;
    if (step > 0) rises++;
    else if (step < 0) falls++;
  }
  const indices = new Uint32Array(times.length).map((_, at) => at);
  if (falls > rises) indices.reverse();

  // When summer time ends, clocks go back an hour on one day of the year. That is no disorder.
  let lastSetBack = -Infinity;
  const isOrdered = indices.every((index, place) => {
    const back = times[indices[place - 1] ?? index]! - times[index]!;
    if (back <= 0) return true;
    const isClockChange =
      kind === 'dates' &&
      back < HOUR_MS &&
      isClockChangeHour(times[index]!) &&
      times[index]! - lastSetBack > 300 * 24 * HOUR_MS;
    lastSetBack = times[index]!;
    return isClockChange;
  });
  if (!isOrdered) indices.sort((a, b) => times[a]! - times[b]!);
  for (let at = 1; at < indices.length; at++) {
    if (times[indices[at]!] === times[indices[at - 1]!]) repeatedDates++;
  }
  return {
    order: !isOrdered ? 'sorted' : falls > rises ? 'newest first' : 'oldest first',
    indices,
    repeatedDates,
    times,
  };
}

/** Clocks change in the small hours of a Sunday. */
function isClockChangeHour(time: number): boolean {
  const date = new Date(time);
  return date.getUTCDay() === 0 && date.getUTCHours() < 4;
}
