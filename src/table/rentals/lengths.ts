/** Reads how long each rental lasted, from a column of lengths or from its start and its end. */
import { tabulate } from '../../core/lists.js';
import { isDuration, parseDuration, unitInName } from '../cells/durations.js';
import { type DecimalMark, isNumber, readNumber } from '../cells/numbers.js';
import { quote, rowError } from '../file-error.js';
import type { Column } from '../header/column.js';
import type { FileOptions } from '../options.js';
import type { Rows } from '../rows/collect.js';
import { UTC } from '../time/clock.js';
import { type DateOrder, DAY_MS, isClock, unitOfNumbers } from '../time/dates.js';
import { type Stamp, writeOut } from '../time/stamps.js';
import { median } from '../time/steps.js';
import { readTimes, type Times, toDates } from '../time/times.js';
import { findFileClock } from '../time/written.js';
import { isBlank, type Status } from './statuses.js';

export interface Lengths {
  /** NaN where a row gives none. */
  values: Float64Array;
  /** Whether they were worked out from dates or units, and so are seconds. */
  inSeconds: boolean;
  /** The seconds in one unit of them, where the file tells. */
  unitSeconds?: number;
  /** Set if only one order of day and month fits the starts and the ends. */
  dateOrder?: DateOrder;
}

export function lengthsInColumn(column: Column, rows: Rows, mark: DecimalMark): Lengths {
  const cells = rows.cellsOf(column);
  const named = unitInName(column.name);
  const inSeconds = cells.some((cell) => !isNumber(cell) && isDuration(cell));
  const read = inSeconds ? toSeconds : readNumber;
  const values = tabulate(cells.length, (at) =>
    isBlank(cells[at]!) ? NaN : read(cells[at]!, rows.lines[at]!, mark, named),
  );
  return { values, inSeconds, unitSeconds: inSeconds ? 1 : named };
}

/** `named` is the unit in the column's name, which a bare number or "1:30" needs. */
export function toSeconds(cell: string, line: number, mark: DecimalMark, named?: number): number {
  const seconds = parseDuration(cell, named === 3600 || named === 60 ? named : NaN);
  if (Number.isFinite(seconds)) return seconds;
  const number = isNumber(cell) ? readNumber(cell, line, mark) : undefined;
  if (number === 0 || (number && named)) return number * (named ?? 0);
  const fault = number
    ? `has no unit, but other durations have. Add one to it, or to the column's name, such as "(days)"`
    : isDuration(cell)
      ? `could be hours and minutes, or minutes and seconds. Add "(h:mm)" or "(m:ss)" to the column's name`
      : 'is not a duration. Write it like "3d 4h 30m" or "76:30:00", or leave the cell empty';
  throw rowError(line, `${quote(cell)} ${fault}.`);
}

export function lengthsBetween(
  start: Stamp,
  end: Stamp,
  rows: Rows,
  statuses: Status[],
  options: FileOptions,
): Lengths {
  const starts = writeOut(start, rows.cellsOf);
  const count = starts.length;
  // Traces write 0 for the end of what has not ended.
  const hasEnd = rows
    .cellsOf(end.date)
    .map((cell, at) => !isBlank(cell) && !(cell === '0' && statuses[at]));
  const written = starts.concat(
    writeOut(end, rows.cellsOf).map((cell, at) => (hasEnd[at] ? cell : starts[at]!)),
  );
  // One reading must fit both columns. Bare times of day are put on one day, any day.
  const cells = isClock(starts[0]!) ? written.map((cell) => `2000-01-01 ${cell}`) : written;
  const readings = readTimes(cells, {
    dateOrder: options.dateOrder,
    errorAt: (at, detail) =>
      rowError(rows.lines[at % count]!, `${detail} Fix it, or leave the cell empty.`),
  });
  const first = readings[0]!;
  const named = unitInName(end.date.name);
  // A job that never ran may start at 0, which says nothing of the unit.
  const numbers = first.hasDates ? [] : first.walls.subarray(0, count).filter(Boolean);
  const numberMs = unitOfNumbers(numbers, named && 1000 * named);
  // Excel's serial days look like any other numbers, so the name has to say that they are dates.
  const isSerial = numberMs === DAY_MS && /date|datum| (at|on)$/.test(end.date.words);
  const inSeconds = first.hasDates || isSerial;

  const measure = (times: Times): Float64Array => {
    // Between dates with no time, every day is 24 hours.
    const clock = (times.hasTimeOfDay && findFileClock(times, start, options)) || UTC;
    // In a repeated hour, an end that seems to be before its start is in the second pass.
    const instants = times.walls.map((wall, at, walls) =>
      clock.instant(wall, times.offsets?.[at], wall < walls[at - count]!),
    );
    return tabulate(count, (at) =>
      hasEnd[at] ? (instants[count + at]! - instants[at]!) / (inSeconds ? 1000 : 1) : NaN,
    );
  };
  const all = (isSerial ? [toDates(first, DAY_MS)] : readings).map((times) => ({
    values: measure(times),
    dateOrder: times.dateOrder,
  }));
  const [likeliest, ...others] = plausible(all);
  const { values } = likeliest!;
  const doubt = values.findIndex((ms, at) =>
    others.some((each) => !Object.is(each.values[at], ms)),
  );
  if (doubt >= 0) {
    const detail = `${quote(starts[doubt]!)} and its end can be read in two ways that give different durations.`;
    throw rowError(
      rows.lines[doubt]!,
      `${detail} Set --date-order to dmy, mdy or ymd.`,
      '/dateOrder',
    );
  }
  return {
    values,
    inSeconds,
    unitSeconds: inSeconds ? 1 : (named ?? (numberMs! < DAY_MS ? numberMs! / 1000 : undefined)),
    dateOrder: others.length === 0 ? likeliest!.dateOrder : undefined,
  };
}

/** The readings in which rentals end after they start. */
function plausible<Reading extends { values: Float64Array }>(all: Reading[]): Reading[] {
  if (all.length === 1) return all;
  // A rental that ends before it starts under every date order does not rule out any of them.
  const isBackwards = (at: number): boolean => all.every(({ values }) => values[at]! < 0);
  const fits = all.filter(({ values }) => values.every((ms, at) => !(ms < 0) || isBackwards(at)));
  // One mistyped end must not rule out the true reading, and leave one that turns days into years.
  const usual = ({ values }: Reading): number =>
    median(values.filter(Number.isFinite).map(Math.abs))!;
  return all.filter((each) => fits.includes(each) || fits.every((fit) => usual(each) < usual(fit)));
}
