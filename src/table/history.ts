/** A table's text → its values, oldest first. Whatever was assumed or skipped is reported with them. */
import { forecastsOf } from './cells/forecasts.js';
import { decimalMarkOf } from './cells/numbers.js';
import { valuesOf } from './cells/values.js';
import { quote, quoteSome, rowError } from './file-error.js';
import { toUtf8 } from './files/decode.js';
import { columnIndex, findHeader } from './header/header.js';
import { type Layout, layoutOf } from './header/layout.js';
import { type FileOptions, keyColumn } from './options.js';
import type { FileReport } from './report.js';
import { assertOneSeries } from './rows/series.js';
import { type Fate, readTable, type Table } from './rows/table.js';
import { type Chronology, chronologyOf, ESCAPE, undatedOrder } from './time/chronology.js';
import { isEndName } from './time/date-columns.js';
import { type DateOrder, minuteOfDay } from './time/dates.js';

export type { FileOptions, FileReport };

export interface Observation {
  row: number;
  value: number;
  /** The file's own forecast. Null for no bound. */
  lower: number | null;
  upper: number | null;
  forecast?: number | null;
  /** By the clock as the file writes it, whatever its zone. */
  minuteOfDay?: number;
  group: string;
  /** For a rental that did not simply end. */
  fate?: Fate;
}

const MARKS = { point: '.', comma: ',' } as const;

export function readHistory(
  bytes: Buffer,
  options: FileOptions,
  onProgress?: (share: number) => void,
): { observations: Observation[]; file: FileReport } {
  if (bytes.length === 0) throw new Error('The file is empty.');
  const header = findHeader(bytes, keyColumn(options), options);
  const { encoding, delimiter } = header;
  const layout = layoutOf(header, options);
  const table = readTable(toUtf8(bytes, encoding), layout, onProgress);
  if (table.rows.length === 0) throw noValues(table, layout, options);

  const decimal = options.decimal
    ? MARKS[options.decimal]
    : decimalMarkOf(numberCells(table, layout), delimiter);
  const measured = valuesOf(table, layout, decimal, options.dateOrder);
  const { values, inSeconds } = measured;
  const { lowers, uppers, points, crossed } = forecastsOf(table, layout, decimal, inSeconds);
  const chronology = layout.time
    ? datedOrder(table, layout, measured.dateOrder)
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

function datedOrder({ dates, rows, slots }: Table, layout: Layout, order?: DateOrder): Chronology {
  const countsTime =
    layout.time === layout.span?.start ||
    /^(start|begin)(?!.*date)/.test(layout.time!.columns[0]!.words);
  return chronologyOf({ cells: dates, rows, slots, countsTime }, order);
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
    `years repeat, and no column that orders one year's rows can be read. ${ESCAPE}`,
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
    const index = columnIndex(header, column);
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
