/** Reads the cells of a table as prices or durations. */
import { quote, rowError } from '../file-error.js';
import type { Layout } from '../header/layout.js';
import type { Table } from '../rows/table.js';
import type { DateOrder } from '../time/dates.js';
import { DAY_MS, isUnixTime, unitOfNumber } from '../time/times.js';
import { isDuration, parseDuration, unitInName } from './durations.js';
import { type DecimalMark, isNumber, readNumber } from './numbers.js';
import { readSpans } from './spans.js';

export interface Values {
  /** NaN for a row that turns out to have none. */
  values: Float64Array;
  /** Whether the values are seconds, worked out from dates or from units. */
  inSeconds: boolean;
  /** The seconds in one unit of the values, where the file tells. */
  unitSeconds?: number;
  /** How many rentals end before they start. */
  backwards: number;
  dateOrder?: DateOrder;
}

/** Wrong clocks make a few rentals end before they start. A larger share points to a mistake. */
const BACKWARDS_SHARE = 0.05;

export function readValues(
  table: Table,
  layout: Layout,
  decimal: DecimalMark,
  dateOrder?: DateOrder,
): Values {
  if (layout.span) return measureSpans(table, layout, dateOrder);
  const { rows, values: cells, fates, dates } = table;
  const { name } = layout.value;
  const inSeconds = layout.isRentals && cells.some((cell) => !isNumber(cell) && isDuration(cell));
  const named = unitInName(name);
  const values = new Float64Array(cells.length).map((_, at) => {
    const [cell, row] = [cells[at]!, rows[at]!];
    if (cell === '') return fates.get(at) === 'abandoned' ? 0 : NaN;
    return inSeconds ? toSeconds(cell, row, decimal, named) : readNumber(cell, row, decimal);
  });
  const unitSeconds = inSeconds ? 1 : named;

  // An open rental with no length has lasted from its start to the file's last date.
  if (unitSeconds && layout.time && values.includes(NaN)) {
    const ages = readSpans({ starts: dates, ends: dates.map(() => ''), rows }, dateOrder);
    values.forEach((value, at) => {
      if (ages.inSeconds && Number.isNaN(value)) values[at] = ages.lengths[at]! / unitSeconds;
    });
  }
  return { values, inSeconds, unitSeconds, backwards: 0, dateOrder };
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

function measureSpans(table: Table, layout: Layout, chosen?: DateOrder): Values {
  const { starts, rows, fates } = table;
  // Traces write 0 for the end of what has not ended.
  const ends = table.values.map((end, at) => (end === '0' && fates.has(at) ? '' : end));
  const { lengths, inSeconds, dateOrder } = readSpans({ starts, ends, rows }, chosen);
  const backwards = lengths.filter((length) => length < 0).length;
  if (backwards > BACKWARDS_SHARE * lengths.length) {
    const at = lengths.findIndex((length) => length < 0);
    throw rowError(
      rows[at]!,
      `the end ${quote(ends[at]!)} is before the start ${quote(starts[at]!)}, as in ${backwards} of ${lengths.length} rows. Check --start and --end, or mark such rows with --still-open.`,
    );
  }
  // Excel's serial days look like any other numbers, so the name has to say that they are dates.
  const isSerial =
    !inSeconds &&
    /date|datum| (at|on)$/.test(layout.value.words) &&
    starts.every((start) => unitOfNumber(start) === DAY_MS);
  const values = lengths.map((length, at) => {
    if (fates.get(at) === 'abandoned') return 0;
    return length < 0 ? NaN : isSerial ? Math.round((length * DAY_MS) / 1000) : length;
  });
  if (inSeconds || isSerial) {
    return { values, inSeconds: true, unitSeconds: 1, backwards, dateOrder };
  }

  const unix = isUnixTime(starts[0]!) ? unitOfNumber(starts[0]!)! / 1000 : undefined;
  const unitSeconds = unitInName(layout.value.name) ?? unix;
  return { values, inSeconds, unitSeconds, backwards, dateOrder };
}
