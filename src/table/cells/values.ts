/** Reads the cells of a table as prices or durations. */
import { quote, rowError } from '../file-error.js';
import type { Layout } from '../header/layout.js';
import type { Table } from '../rows/table.js';
import type { DateOrder } from '../time/dates.js';
import { isDuration, parseDuration, unitInName } from './durations.js';
import { type DecimalMark, isNumber, readNumber } from './numbers.js';

export interface Values {
  /** NaN for a row that turns out to have none. */
  values: Float64Array;
  /** Whether the values are seconds, worked out from dates or from units. */
  inSeconds: boolean;
  /** The seconds in one unit of the values, where the file tells. */
  unitSeconds?: number;
  /** How many rentals end before they start. */
  backwards?: number;
  remarks?: string[];
  dateOrder?: DateOrder;
}

export function readValues(
  { rows, values: cells, fates }: Table,
  layout: Layout,
  decimal: DecimalMark,
): Values {
  const { name } = layout.value;
  const inSeconds = layout.isRentals && cells.some((cell) => !isNumber(cell) && isDuration(cell));
  const named = unitInName(name);
  const values = new Float64Array(cells.length).map((_, at) => {
    const [cell, row] = [cells[at]!, rows[at]!];
    if (cell === '') return fates.get(at) === 'abandoned' ? 0 : NaN;
    return inSeconds ? toSeconds(cell, row, decimal, named) : readNumber(cell, row, decimal);
  });
  return { values, inSeconds, unitSeconds: inSeconds ? 1 : named };
}

/** `named` is the unit in the column's name, which a bare number or "1:30" needs. */
export function toSeconds(cell: string, row: number, decimal: DecimalMark, named?: number): number {
  const seconds = parseDuration(cell, named === 3600 || named === 60 ? named : NaN);
  if (Number.isFinite(seconds)) return seconds;
  if (isDuration(cell)) {
    throw rowError(
      row,
      `${quote(cell)} could be hours and minutes, or minutes and seconds. Add "(h:mm)" or "(m:ss)" to the column's name.`,
    );
  }
  if (!isNumber(cell)) {
    throw rowError(
      row,
      `${quote(cell)} is not a duration. Write it like "3d 4h 30m" or "76:30:00", or leave the cell empty.`,
    );
  }
  const number = readNumber(cell, row, decimal);
  if (named || number === 0) return number * (named ?? 0);
  throw rowError(
    row,
    `${quote(cell)} has no unit, but other durations have. Add one to it, or to the column's name, such as "(days)".`,
  );
}
