/** Reads a column of dates or numbers as the times that it may mean. */
import { mostly, tabulate } from '../../core/lists.js';
import { quote } from '../file-error.js';
import { type DateOrder, DAY_MS, dateOfNumber, isDate, parseDate } from './dates.js';

/** One way to read a column. */
export interface Times {
  /** Wall times if it has dates, and otherwise the file's own numbers. */
  walls: Float64Array;
  hasDates: boolean;
  /** The time of day as written, which may be 24:00 or later. */
  clocks: Float64Array;
  hasTimeOfDay: boolean;
  /** How far each time is ahead of UTC, or NaN where it does not say. Absent if none says. */
  offsets?: Float64Array;
  dateOrder?: DateOrder;
}

export interface TimeRules {
  dateOrder?: DateOrder;
  /** The latest time of day that may be written. The default is 24:00. */
  latestClock?: number;
  errorAt: (at: number, detail: string) => Error;
}

const PLAIN = /^\d+([.,]\d+)?$/;

/** Every reading that fits all cells. */
export function readTimes(cells: string[], rules: TimeRules): Times[] {
  const { dateOrder, latestClock = DAY_MS } = rules;
  const blank = (): Float64Array => new Float64Array(cells.length);
  const firstOdd = cells.findIndex((cell) => !PLAIN.test(cell));
  // A wrong date among 20240131 is a fault, but 202413 may be a week, and 1925013000 a Unix time.
  const allowsFaults = /^(\d{8}|\d{12}|\d{14}|\d\d?\.\d{4})$/.test(cells[0]!);
  // Years, Excel's serial days and Unix times are in order as plain numbers.
  if (firstOdd < 0 && !(allowsFaults ? mostly(cells, isDate) : cells.every(isDate))) {
    const walls = tabulate(cells.length, (at) => Number(cells[at]!.replace(',', '.')));
    return [{ walls, clocks: blank(), hasTimeOfDay: false, hasDates: false }];
  }
  const isOpen = !dateOrder && cells.some((cell) => /^(\D*\s)?\d\d?[-/.] ?\d/.test(cell));
  const orders: DateOrder[] = isOpen ? ['dmy', 'mdy', 'ymd'] : [dateOrder ?? 'ymd'];
  let furthest = 0;
  const readings = orders.flatMap((order): Times[] => {
    const walls = blank();
    const clocks = blank();
    let offsets: Float64Array | undefined;
    for (const [at, cell] of cells.entries()) {
      const { wall, clock, offset } = parseDate(cell, order);
      if (Number.isNaN(wall) || clock > latestClock) {
        furthest = Math.max(furthest, at);
        return [];
      }
      walls[at] = wall;
      clocks[at] = clock;
      if (offset !== undefined) (offsets ??= blank().fill(NaN))[at] = offset;
    }
    const hasTimeOfDay = clocks.some(Boolean);
    return [{ walls, clocks, hasTimeOfDay, offsets, hasDates: true, dateOrder: order }];
  });
  if (readings.length > 0) return readings;

  const at = furthest === 0 && firstOdd > 0 && !isDate(cells[firstOdd]!) ? firstOdd : furthest;
  const cell = cells[at]!;
  if (!isDate(cell)) throw rules.errorAt(at, `${quote(cell)} is not a date or a time.`);
  if (parseDate(cell, 'ymd').clock > latestClock) {
    throw rules.errorAt(at, `${quote(cell)} is not a time of day.`);
  }
  throw rules.errorAt(
    at,
    `${quote(cell)} does not have day and month in the order of the other rows.`,
  );
}

export function toDates({ walls: numbers, clocks: zeros }: Times, unitMs: number): Times {
  const walls = numbers.map((number) => dateOfNumber(number, unitMs));
  const clocks = walls.map((wall) => wall % DAY_MS);
  const offsets = unitMs === DAY_MS ? undefined : zeros;
  return { walls, hasDates: true, clocks, hasTimeOfDay: clocks.some(Boolean), offsets };
}

/** The day that a row's date names, counted from 1970. */
export function dayOf({ walls, clocks }: Times, at: number): number {
  return (walls[at]! - clocks[at]!) / DAY_MS;
}
