/** The cells of the wanted columns, without blank rows, repeated headers, and notes around the data. */
import { CsvError, parse } from 'csv-parse/sync';
import { isDate } from './dates.js';
import { quote, rowError } from './file-error.js';
import { csvOptions, type Header } from './header.js';
import { isMissing, isNumber } from './numbers.js';

export interface Layout {
  header: Header;
  /** The first is the column of values. */
  wanted: number[];
  dateColumns: number[];
}

export interface Table {
  /** The line of the file that each row is on. */
  rows: number[];
  /** For each wanted column, its cells. */
  columns: string[][];
  dates: string[];
  notes: number;
  /** Rows with a line break inside quotes, which is also how a stray quote swallows rows. */
  multilineRows: number;
}

const SUMMARY =
  /^(.* )?(sub)?(totals?|totaal)\W*$|^(sum|summe|gesamt\p{L}*|average|mean|median)\W*$/iu;

export function readTable(
  text: string,
  layout: Layout,
  onProgress?: (share: number) => void,
): Table {
  const { header, wanted, dateColumns } = layout;
  const table: Table = {
    rows: [],
    columns: wanted.map(() => []),
    dates: [],
    notes: 0,
    multilineRows: 0,
  };
  const assertAligned = alignmentCheck(layout);
  let first: string[] | undefined;
  // Notes may stand before the data or after it. Between, they may be data gone wrong.
  let stray: Error | undefined;

  eachRow(text, header, (cells, row, share) => {
    onProgress?.(share);
    if (cells[wanted[0]!] === header.names[wanted[0]!]!.trim()) return;
    if (isNote(layout, cells, first)) {
      table.notes++;
      const detail = `${quote(cells.join(header.delimiter))} is not a row of data. Mend or remove it.`;
      if (first && !cells[0]!.startsWith('#')) stray ??= rowError(row, detail);
      return;
    }
    if (stray) throw stray;
    assertAligned(cells, row);
    first ??= cells;
    table.rows.push(row);
    wanted.forEach((column, at) => table.columns[at]!.push(cells[column] ?? ''));
    table.dates.push(dateColumns.map((column) => cells[column] ?? '').join(' '));
    if (cells.some((cell) => cell.includes('\n'))) table.multilineRows++;
  });
  return table;
}

function isNote(
  { header, wanted, dateColumns }: Layout,
  cells: string[],
  first?: string[],
): boolean {
  const value = cells[wanted[0]!];
  const [date] = dateColumns;
  if (date !== undefined) {
    const hasValue = value !== undefined && isNumber(value);
    return hasValue
      ? !/\d/.test(cells[date] ?? '')
      : !/^\W*\d/.test(cells[date] ?? '') && !isDate(cells[date] ?? '');
  }
  if (first && cells.some((cell, at) => cell !== first[at] && SUMMARY.test(cell))) return true;
  if (value === undefined) return header.names.length > 1 && !/^\d/.test(cells[0]!);
  return !isMissing(value) && !isNumber(value) && !/^\W?\d/.test(value);
}

/** A delimiter inside an unquoted number moves the cells after it, even if the last ones are empty. */
function alignmentCheck({ header, wanted }: Layout): (cells: string[], row: number) => void {
  const width = header.names.findLastIndex((name) => name.trim()) + 1;
  let longRow: number | undefined;
  let hasShortRow = false;
  return (cells, row) => {
    const overflows = cells.findLastIndex(Boolean) >= width;
    if (cells.length <= header.names.length) hasShortRow = true;
    else if (cells[wanted[0]! + 1]) longRow ??= row;
    if (!overflows && !(hasShortRow && longRow)) return;
    throw rowError(
      overflows ? row : longRow!,
      `it has more cells than the header's ${width}. Quote any number that holds a ${quote(header.delimiter)}, name every column, or set --delimiter.`,
    );
  };
}

function eachRow(
  text: string,
  header: Header,
  take: (cells: string[], row: number, share: number) => void,
): void {
  const size = Buffer.byteLength(text);
  let lastRow = header.row;
  try {
    parse(text, {
      ...csvOptions(header.delimiter),
      on_record: (record, { lines, bytes }) => {
        if (lines <= header.row) return null;
        lastRow = lines;
        const cells = record.map((cell) => cell.trim());
        if (cells.some(Boolean)) take(cells, lines, bytes / size);
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw rowError(lastRow + 1, `a quote is out of place (${error.code}). Close or remove it.`);
  }
}
