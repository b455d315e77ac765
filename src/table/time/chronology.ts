/** Puts rows in order of time. A doubt about day and month is refused if it changes that order. */
import { quote, rowError } from '../file-error.js';
import type { Layout } from '../header/layout.js';
import type { FileReport } from '../report.js';
import type { Table } from '../rows/table.js';
import { Clock } from './clock.js';
import type { DateOrder } from './dates.js';
import { findStarts } from './starts.js';
import { isYear, numbersAsDates, type Reading, readTimes } from './times.js';

export interface Chronology {
  order: FileReport['order'];
  /** The rows' positions in the file, oldest first. */
  indices: Uint32Array;
  /** Each row's start, in the order of the file: an instant, or else the file's own number. */
  starts?: Float64Array;
  hasDates: boolean;
  hasTimeOfDay: boolean;
  clock: Clock;
  remarks: string[];
}

type Timed = Required<Chronology>;

const DATE_MEND = 'Name another column with --date-column, or set --order to ignore dates.';
const ORDER_MEND = 'Set --date-order to dmy, mdy or ymd.';

/** `countMs` is the unit of the times, if they are plain numbers and it is known. */
export function orderRows(
  table: Table,
  layout: Layout,
  chosen?: DateOrder,
  countMs?: number,
): Chronology {
  const { dates: cells, rows } = table;
  const readings = readTimes(cells, (at) => rows[at]!, chosen, DATE_MEND);
  const isNumbers = readings[0]!.kind === 'numbers';
  const all = readings.map((each) =>
    arrange(isNumbers ? numbersAsDates(each, countMs) : each, table, layout),
  );
  const inOrder = all.filter(({ order }) => order !== 'sorted');
  const countsTime =
    layout.time === layout.span?.start ||
    /^(start|begin)(?!.*date)/.test(layout.time!.columns[0]!.words);
  // Without a full year, disorder is likelier a misreading, such as 29-Jan as January 2029.
  const isSure = (cell: string): boolean =>
    isNumbers
      ? countsTime || all[0]!.hasDates
      : /\d{4}/.test(cell) || (chosen !== undefined && /^\d+[-/.]\d+[-/.]\d/.test(cell));
  if (inOrder.length === 0 && !cells.every(isSure)) {
    const at = all[0]!.indices.find((index, place) => index !== place) ?? 0;
    throw rowError(
      rows[at]!,
      `${quote(cells[at]!)} seems out of order, but its year is not sure. Set --date-order if it has a day, a month and a year. ${DATE_MEND}`,
    );
  }

  // Swapping day and month opens long gaps between the rows, so the shortest gaps are likeliest.
  const [first, ...others] = (inOrder.length > 0 ? inOrder : all).sort(
    (a, b) => longestGap(a) - longestGap(b),
  ) as [Timed, ...Timed[]];
  for (const { indices } of others) {
    const at = indices.find((index, place) => index !== first.indices[place]);
    if (at === undefined) continue;
    throw rowError(
      rows[at]!,
      `${quote(cells[at]!)} can be read in two ways that order the rows differently. ${ORDER_MEND}`,
    );
  }
  const doubtful = first.indices.find((at) =>
    others.some(({ starts }) => starts[at] !== first.starts[at]),
  );
  if (doubtful !== undefined) {
    const taken = first.clock.format(first.starts[doubtful]!).slice(0, 10);
    first.remarks.push(
      `The date ${quote(cells[doubtful]!)} was read as ${taken}. If that is wrong, set --date-order.`,
    );
  }
  // Files that list the newest year first may still list its months forwards.
  if (
    !layout.isRentals &&
    first.order !== 'oldest first' &&
    cells.every(isYear) &&
    countTies(first) > 0
  ) {
    throw rowError(
      rows[0]!,
      `years repeat, and no column that orders one year's rows can be read. ${DATE_MEND}`,
    );
  }
  return first;
}

export function undatedOrder(
  count: number,
  isNewestFirst: boolean,
  clock = new Clock(),
): Chronology {
  const indices = new Uint32Array(count).map((_, at) => (isNewestFirst ? count - 1 - at : at));
  const order = isNewestFirst ? 'newest first' : 'oldest first';
  return { order, indices, hasDates: false, hasTimeOfDay: false, clock, remarks: [] };
}

/** How many rows start at the same time as the row before them. */
export function countTies({ starts, indices }: Pick<Chronology, 'starts' | 'indices'>): number {
  return starts
    ? indices.filter((at, place) => starts[at] === starts[indices[place - 1]!]).length
    : 0;
}

function arrange(reading: Reading, table: Table, layout: Layout): Timed {
  const { walls, kind } = reading;
  // Periods are numbered below 1,000, so these fractions stay within the smallest unit of any time.
  const written =
    table.slots.length > 0 ? walls.map((wall, at) => wall + table.slots[at]! / 1000) : walls;
  const trend = written.reduce(
    (sum, time, at) => sum + Math.sign(time - (written[at - 1] ?? time)),
    0,
  );
  const { order, indices: forwards } = undatedOrder(walls.length, trend < 0);
  if (layout.time!.isUtc && reading.hasTimeOfDay) {
    reading.offsets ??= new Float64Array(walls.length);
  }
  const { starts, clock, remarks } =
    kind === 'dates'
      ? findStarts(reading, forwards, table, layout)
      : { starts: written, clock: new Clock(), remarks: [] };

  const indices = forwards.filter((at) => !Number.isNaN(starts[at]));
  const isOrdered = indices.every((at, place) => starts[at]! >= starts[indices[place - 1] ?? at]!);
  if (!isOrdered) indices.sort((a, b) => starts[a]! - starts[b]!);
  const hasDates = kind === 'dates';
  const hasTimeOfDay = hasDates && (reading.hasTimeOfDay || table.slots.length > 0);
  return {
    order: isOrdered ? order : 'sorted',
    indices,
    starts,
    hasDates,
    hasTimeOfDay,
    clock,
    remarks,
  };
}

function longestGap({ starts, indices }: Timed): number {
  return indices.reduce(
    (most, at, place) => Math.max(most, starts[at]! - starts[indices[place - 1] ?? at]!),
    0,
  );
}
