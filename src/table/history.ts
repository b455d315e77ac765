/** Reads a table's values, oldest first, and reports whatever was assumed or skipped. */
import { readForecasts } from './cells/forecasts.js';
import { detectDecimalMark } from './cells/numbers.js';
import { readValues } from './cells/values.js';
import { quote, quoteSome, rowError } from './file-error.js';
import { toUtf8 } from './files/decode.js';
import { findColumn, findHeader } from './header/header.js';
import { findLayout, type Layout } from './header/layout.js';
import { type FileOptions, requireKeyColumn } from './options.js';
import type { FileReport } from './report.js';
import { assertOneSeries } from './rows/series.js';
import { type Fate, readTable, type Table } from './rows/table.js';
import { type Chronology, DATE_MEND, orderRows, undatedOrder } from './time/chronology.js';
import { isEndName } from './time/date-columns.js';
import { type DateOrder, minuteOfDay } from './time/dates.js';

export type { FileOptions, FileReport };

export interface Observation {
  row: number;
  value: number;
  /** The bounds of the file's own forecast. Null means no bound. */
  lower: number | null;
  upper: number | null;
  forecast?: number | null;
  /** The time of day as the file writes it, whatever its zone. */
  minuteOfDay?: number;
  group: string;
  /** Set if the rental is still open or was abandoned. */
  fate?: Fate;
}

const MARKS = { point: '.', comma: ',' } as const;

export function readHistory(
  bytes: Buffer,
  options: FileOptions,
  onProgress?: (share: number) => void,
): { observations: Observation[]; file: FileReport } {
  if (bytes.length === 0) throw new Error('The file is empty.');
  const header = findHeader(bytes, requireKeyColumn(options), options);
  const { encoding, delimiter } = header;
  const layout = findLayout(header, options);
  const table = readTable(toUtf8(bytes, encoding), layout, onProgress);
  if (table.rows.length === 0) throw noValues(table, layout, options);

  const decimal = options.decimal
    ? MARKS[options.decimal]
    : detectDecimalMark(numberCells(table, layout), delimiter);
  const measured = readValues(table, layout, decimal, options.dateOrder);
  const { values, inSeconds } = measured;
  const { lowers, uppers, points, crossed } = readForecasts(table, layout, decimal, inSeconds);
  const chronology = layout.time
    ? orderByDate(table, layout, measured.dateOrder)
    : undatedOrder(values.length, options.order === 'newest-first');
  if (!layout.isRentals) {
    assertOneSeries(table.labels, values, chronology);
    assertOrderWithinYears(table, chronology);
  }

  const observations: Observation[] = [];
  for (const at of chronology.indices) {
    if (Number.isNaN(values[at])) continue;
    const observation: Observation = {
      row: table.rows[at]!,
      value: values[at]!,
      lower: lowers[at] ?? null,
      upper: uppers[at] ?? null,
      group: table.groups[at] ?? '',
      fate: table.fates.get(at),
    };
    if (layout.forecast) observation.forecast = points[at];
    const minute = options.readsClock ? minuteOfDay(table.dates[at] ?? '') : undefined;
    if (minute !== undefined) observation.minuteOfDay = minute;
    observations.push(observation);
  }

  const [date] = layout.time?.columns ?? [];
  const open = [...table.fates.keys()].filter((at) => table.fates.get(at) === 'open');
  const file: FileReport = {
    holds: options.holds ?? 'prices',
    encoding,
    delimiter,
    sheet: options.sheet ?? null,
    decimal,
    headerRow: header.row,
    column: layout.value.name || `${layout.value.index + 1}`,
    dateColumn: date?.name ?? null,
    dateColumnNumber: date ? date.index + 1 : null,
    order: chronology.order,
    orderedByEnd: layout.isRentals && isEndName(date?.words ?? ''),
    rows: observations.length,
    inSeconds,
    unitSeconds: layout.isRentals ? (measured.unitSeconds ?? null) : null,
    ...table.counts,
    stillOpen: open.length,
    openWithoutLength: open.filter((at) => Number.isNaN(values[at])).length,
    inWords: [...table.inWords].map(([text, rows]) => ({ text, rows })),
    backwards: measured.backwards,
    crossedBounds: crossed,
    groups: new Set(table.groups).size || 1,
    repeatedDates: chronology.repeatedDates,
    gaps: chronology.gaps,
  };
  return { observations, file };
}

function orderByDate({ dates, rows, slots }: Table, layout: Layout, order?: DateOrder): Chronology {
  const countsTime =
    layout.time === layout.span?.start ||
    /^(start|begin)(?!.*date)/.test(layout.time!.columns[0]!.words);
  return orderRows({ cells: dates, rows, slots, countsTime }, order);
}

/** Files that list the newest year first may still list its months forwards. */
function assertOrderWithinYears(
  { dates, rows }: Table,
  { order, repeatedDates }: Chronology,
): void {
  if (order === 'oldest first' || repeatedDates === 0) return;
  if (!dates.every((cell) => /^\d{4}$/.test(cell))) return;
  throw rowError(
    rows[0]!,
    `years repeat, and no column that orders one year's rows can be read. ${DATE_MEND}`,
  );
}

function noValues(
  { counts }: Table,
  { header, value }: Layout,
  { where = [] }: FileOptions,
): Error {
  if (counts.filtered === 0 || counts.missing > 0) {
    return new Error(`The column ${quote(value.name || `${value.index + 1}`)} has no values.`);
  }
  const seen = [...new Set(where.map(({ column }) => column))].map((column) => {
    const index = findColumn(header, column);
    const cells = new Set(header.sample.map((row) => row[index] ?? '').filter(Boolean));
    return `${quote(column)} has ${quoteSome([...cells])}`;
  });
  return new Error(`No row matches --where. In the first rows, ${seen.join(', and ')}.`);
}

function* numberCells(table: Table, { span }: Layout): Generator<[string, number]> {
  for (const cells of [span ? [] : table.values, table.lowers, table.uppers]) {
    for (const [at, cell] of cells.entries()) yield [cell, table.rows[at]!];
  }
}
