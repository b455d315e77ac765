/** A user's file → its values, oldest first. Whatever was assumed or skipped is reported with them. */
import { limits } from '../limits.js';
import { type Chronology, chronologyOf } from './chronology.js';
import { dateColumnsOf } from './date-columns.js';
import type { DateOrder } from './dates.js';
import { decode } from './decode.js';
import { quote, rowError } from './file-error.js';
import { columnIndex, findHeader, normalName } from './header.js';
import { type DecimalMark, decimalMarkOf, isInfinite, isMissing, parseNumber } from './numbers.js';
import { readTable, type Table } from './table.js';

/** The rows with a given value in a given column. */
export interface Match {
  column: string;
  value: string;
}

export interface FileOptions {
  column: string;
  lower?: string;
  upper?: string;
  /** A point forecast of each value, made before it was known. */
  forecast?: string;
  /** Whether to give each row its `minuteOfDay`. */
  readsClock?: boolean;
  group?: string;
  stillOpen?: Match;
  abandoned?: Match;
  dateColumn?: string;
  dateOrder?: DateOrder;
  order?: 'oldest-first' | 'newest-first';
  decimal?: 'point' | 'comma';
  delimiter?: string;
  encoding?: string;
}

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
  fate?: 'open' | 'abandoned';
}

export interface FileReport {
  encoding: string;
  delimiter: string;
  decimal: DecimalMark;
  headerRow: number;
  dateColumn: string | null;
  order: Chronology['order'];
  rows: number;
  missing: number;
  stillOpen: number;
  groups: number;
  notes: number;
  multilineRows: number;
  repeatedDates: number;
}

const MARKS = { point: '.', comma: ',' } as const;

export function readHistory(
  bytes: Buffer,
  options: FileOptions,
  onProgress?: (share: number) => void,
): { observations: Observation[]; file: FileReport } {
  if (bytes.length === 0) throw new Error('The file is empty.');
  const header = findHeader(bytes, options.column, options);
  const { encoding, delimiter } = header;
  const names = [
    options.column,
    options.lower,
    options.upper,
    options.group,
    options.stillOpen?.column,
    options.abandoned?.column,
    options.forecast,
  ];
  const wanted = names.map((name) => (name === undefined ? -1 : columnIndex(header, name)));
  const dateColumn =
    options.dateColumn === undefined ? undefined : columnIndex(header, options.dateColumn);
  const dateColumns = options.order ? [] : dateColumnsOf(header, wanted, dateColumn);
  const table = readTable(decode(bytes, encoding), { header, wanted, dateColumns }, onProgress);

  const [
    values = [],
    lowers = [],
    uppers = [],
    groups = [],
    opens = [],
    losts = [],
    forecasts = [],
  ] = table.columns;
  const matches = (cell: string, match?: Match): boolean =>
    match !== undefined && normalName(cell) === normalName(match.value);
  const fateOf = (at: number): Observation['fate'] =>
    matches(losts[at]!, options.abandoned)
      ? 'abandoned'
      : matches(opens[at]!, options.stillOpen)
        ? 'open'
        : undefined;
  const kept = [...values.keys()].filter(
    (at) => !isMissing(values[at]!) || fateOf(at) === 'abandoned',
  );
  if (kept.length === 0) throw new Error(`The column ${quote(options.column)} has no values.`);
  const decimal = options.decimal
    ? MARKS[options.decimal]
    : decimalMarkOf(numberCells(table), delimiter);
  const bound = (cell: string, row: number): number | null =>
    isMissing(cell) || isInfinite(cell) ? null : numberIn(cell, row, decimal);
  const inFileOrder = kept.map((at): Observation => {
    const row = table.rows[at]!;
    const [lower, upper] = [bound(lowers[at]!, row), bound(uppers[at]!, row)];
    if (lower !== null && upper !== null && lower > upper) {
      throw rowError(row, `the lower bound ${lower} is above the upper bound ${upper}.`);
    }
    const group = groups[at]! && normalName(groups[at]).replace(/\.$/, '');
    const fate = fateOf(at);
    const value = fate === 'abandoned' ? 0 : numberIn(values[at]!, row, decimal);
    const observation: Observation = { row, value, lower, upper, group, fate };
    if (options.forecast !== undefined) observation.forecast = bound(forecasts[at]!, row);
    const clock = options.readsClock && /(?<![\d:+-])(\d\d?):(\d\d)/.exec(table.dates[at]!);
    if (clock) observation.minuteOfDay = 60 * Number(clock[1]) + Number(clock[2]);
    return observation;
  });

  const { order, indices, repeatedDates } =
    dateColumns.length > 0
      ? chronologyOf(
          kept.map((at) => table.dates[at]!),
          kept.map((at) => table.rows[at]!),
          options.dateOrder,
        )
      : undatedOrder(kept.length, options.order);
  return {
    observations: indices.map((at) => inFileOrder[at]!),
    file: {
      encoding,
      delimiter,
      decimal,
      headerRow: header.row,
      dateColumn: header.names[dateColumns[0] ?? -1]?.trim() ?? null,
      order,
      rows: kept.length,
      missing: values.length - kept.length,
      stillOpen: inFileOrder.filter(({ fate }) => fate === 'open').length,
      groups: new Set(inFileOrder.map(({ group }) => group)).size,
      notes: table.notes,
      multilineRows: table.multilineRows,
      repeatedDates,
    },
  };
}

function undatedOrder(count: number, order: FileOptions['order']): Chronology {
  const indices = [...Array(count).keys()];
  return order === 'newest-first'
    ? { order: 'newest first', indices: indices.reverse(), repeatedDates: 0 }
    : { order: 'oldest first', indices, repeatedDates: 0 };
}

function* numberCells({ columns, rows }: Table): Generator<[string, number]> {
  for (const cells of columns.slice(0, 3)) {
    for (const [at, cell] of cells.entries()) yield [cell, rows[at]!];
  }
}

function numberIn(cell: string, row: number, mark: DecimalMark): number {
  const value = parseNumber(cell, mark);
  if (Math.abs(value) <= limits.magnitude) return value;
  const fault = Number.isNaN(parseNumber(cell, mark === '.' ? ',' : '.'))
    ? 'is not a number. Mend it, or leave the cell empty'
    : Number.isNaN(value)
      ? `does not have "${mark}" as its decimal mark. Mend it, or set --decimal`
      : 'is too large';
  throw rowError(row, `${quote(cell)} ${fault}.`);
}
