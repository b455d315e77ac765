/** Puts rows in order of time. A doubt about day and month matters only if it changes that order. */
import { type DateOrder, isDate, parseDate } from './dates.js';
import { quote, rowError } from './file-error.js';

export interface Chronology {
  order: 'oldest first' | 'newest first' | 'sorted';
  /** Positions in the file, oldest first. */
  indices: number[];
  repeatedDates: number;
}

const HOUR_MS = 3_600_000;
const ESCAPE = 'Name another column with --date-column, or set --order to ignore dates.';

export function chronologyOf(
  cells: readonly string[],
  rows: readonly number[],
  chosen?: DateOrder,
): Chronology {
  const readings = readingsOf(cells, chosen);
  const complete = readings.filter((times) => !times.includes(NaN));
  if (complete.length === 0) {
    const at = Math.max(...readings.map((times) => times.findIndex(Number.isNaN)));
    const fault = isDate(cells[at]!)
      ? 'does not have day and month in the order of the rows before it'
      : 'is not a date';
    throw rowError(rows[at]!, `${quote(cells[at]!)} ${fault}. ${ESCAPE}`);
  }

  const all = complete.map(arrange);
  const inOrder = all.filter(({ order }) => order !== 'sorted');
  // Without a full year, disorder is likelier a misreading, such as 29-Jan as January 2029.
  if (inOrder.length === 0 && !cells.every((cell) => /\d{4}/.test(cell) && /\D/.test(cell))) {
    const at = all[0]!.indices.find((index, place) => index !== place) ?? 0;
    throw rowError(
      rows[at]!,
      `${quote(cells[at]!)} seems out of order, but its year is not sure. ${ESCAPE}`,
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
  return first!;
}

function readingsOf(cells: readonly string[], chosen?: DateOrder): number[][] {
  // Years, Excel's serial days and Unix times are in order as plain numbers.
  if (cells.every((cell) => /^\d+([.,]\d+)?$/.test(cell) && !/^\d\d?\.\d{4}$/.test(cell))) {
    return [cells.map((cell) => Number(cell.replace(',', '.')) * 2 * HOUR_MS)];
  }
  const isOpen = cells.some((cell) => /(?:^|\s)\d\d?[-/.] ?\d/.test(cell));
  const orders: DateOrder[] = chosen ? [chosen] : isOpen ? ['dmy', 'mdy', 'ymd'] : ['ymd'];
  return orders.map((order) => cells.map((cell) => parseDate(cell, order)));
}

function arrange(times: readonly number[]): Chronology {
  let [rises, falls, repeatedDates] = [0, 0, 0];
  for (let at = 1; at < times.length; at++) {
    const step = times[at]! - times[at - 1]!;
    if (step > 0) rises++;
    else if (step < 0) falls++;
  }
  const indices = [...times.keys()];
  if (falls > rises) indices.reverse();

  // When summer time ends, clocks go back an hour on one day of the year. That is no disorder.
  let lastSetBack = -Infinity;
  const isOrdered = indices.every((index, place) => {
    const back = times[indices[place - 1] ?? index]! - times[index]!;
    if (back <= 0) return true;
    const isClockChange =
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
  };
}

/** The small hours of a Sunday. */
function isClockChangeHour(time: number): boolean {
  const date = new Date(time);
  return date.getUTCDay() === 0 && date.getUTCHours() < 4;
}
