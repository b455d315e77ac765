/** Reads a column of dates or numbers as the times that it may mean. */
import { quote, rowError } from '../file-error.js';
import { type DateOrder, isDate, parseDate } from './dates.js';

export const DAY_MS = 86_400_000;

export interface Reading {
  times: Float64Array;
  /** Milliseconds for dates, and the file's own unit for plain numbers. */
  kind: 'dates' | 'numbers';
  order?: DateOrder;
}

const PLAIN = /^(?!\d\d?\.\d{4}$)\d+([.,]\d+)?$/;
const COMPACT = /^(19|20)\d{6}$/;

/** Every reading that fits all cells. `mend` ends the message if none does. */
export function readTimes(
  cells: readonly string[],
  rowOf: (at: number) => number,
  chosen: DateOrder | undefined,
  mend: string,
): Reading[] {
  // Years, Excel's serial days and Unix times are in order as plain numbers.
  const isCompact = cells.every((cell) => COMPACT.test(cell) && isDate(cell));
  if (!isCompact && cells.every((cell) => PLAIN.test(cell))) {
    const times = new Float64Array(cells.length);
    cells.forEach((cell, at) => (times[at] = Number(cell.replace(',', '.'))));
    return [{ times, kind: 'numbers' }];
  }
  const isOpen = cells.some((cell) => /(?:^|\s)\d\d?[-/.] ?\d/.test(cell));
  const orders: DateOrder[] = chosen ? [chosen] : isOpen ? ['dmy', 'mdy', 'ymd'] : ['ymd'];
  let furthest = 0;
  const readings = orders.flatMap((order): Reading[] => {
    const times = new Float64Array(cells.length);
    const failed = cells.findIndex((cell, at) =>
      Number.isNaN((times[at] = parseDate(cell, order))),
    );
    furthest = Math.max(furthest, failed);
    return failed < 0 ? [{ times, kind: 'dates', order }] : [];
  });
  if (readings.length > 0) return readings;

  const firstOdd = cells.findIndex((cell) => !PLAIN.test(cell));
  const at = furthest === 0 && !isDate(cells[firstOdd] ?? '') ? Math.max(firstOdd, 0) : furthest;
  const fault = isDate(cells[at]!)
    ? 'does not have day and month in the order of the other rows'
    : 'is not a date';
  throw rowError(rowOf(at), `${quote(cells[at]!)} ${fault}. ${mend}`);
}

/** Accepts 1973 to 2039, in seconds, milliseconds, microseconds or nanoseconds. */
export function isUnixTime(cell: string): boolean {
  return /^(\d{9}|(1\d|2[01])\d{8})(\d{3}){0,3}(\.\d+)?$/.test(cell);
}

/** Milliseconds in one unit of a time written as a number, where its size tells. */
export function unitOfNumber(cell: string): number | undefined {
  if (/^[2-6]\d{4}([.,]\d+)?$/.test(cell)) return DAY_MS;
  if (!isUnixTime(cell)) return undefined;
  return 1000 / 1000 ** Math.round((cell.split('.')[0]!.length - 10) / 3);
}
