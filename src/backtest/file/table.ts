/** The cells of the wanted columns, without blank rows, repeated headers, units and notes under the table. */
import { CsvError, parse } from 'csv-parse/sync';
import { isDate } from './dates.js';
import { quote, rowError } from './file-error.js';
import { csvOptions, type Header, normalName } from './header.js';
import { isMissing, isNumber } from './numbers.js';

export interface Table {
  /** The line of the file that each row is on. */
  rows: number[];
  /** For each wanted column, its cells. */
  columns: string[][];
  dates?: { column: string; cells: string[] };
  notes: number;
}

const DATE_NAME =
  /^(date|time|datetime|timestamp|day|month|year|period|ds|datum|zeit|fecha|data)\b|\b(date|timestamp)$/;
const SUMMARY = /^(grand )?(totals?|sum|summe|gesamt|average|mean)\b[^\d]{0,12}$/i;

/** `wanted[0]` is the column of values. `dateColumn` is an index, or null for none, or left to be found. */
export function readTable(
  text: string,
  header: Header,
  wanted: number[],
  dateColumn?: number | null,
  onProgress?: (share: number) => void,
): Table {
  const table: Table = { rows: [], columns: wanted.map(() => []), notes: 0 };
  const [valueColumn = 0] = wanted;
  const width = header.names.findLastIndex((name) => name.trim()) + 1;
  const dates: string[] = [];
  let dateAt = dateColumn;
  // A row that is not data is a fault only if data follows it.
  let stray: Error | undefined;

  eachRow(text, header, (cells, row, share) => {
    onProgress?.(share);
    const value = cells[valueColumn] ?? '';
    if (value === header.names[valueColumn]!.trim() || cells[0]!.startsWith('# ')) return;
    const isSummary = cells.some((cell, at) => at <= (valueColumn ? 0 : 1) && SUMMARY.test(cell));
    const isNote = !isMissing(value)
      ? !isNumber(value)
      : cells.length < width && !/\d/.test(cells[0]![0] ?? '0');
    if (isSummary || (isNote && !cells.some(isDate) && !/^\W?\d/.test(value))) {
      const isUnits = table.rows.length === 0 && !/\d/.test(cells.join());
      if (!isUnits) {
        stray ??= rowError(
          row,
          `${quote(cells.join(header.delimiter))} is not a row of data. Mend or remove it.`,
        );
      }
      table.notes++;
      return;
    }
    if (stray) throw stray;
    if (cells.findLastIndex(Boolean) >= width) {
      throw rowError(
        row,
        `it has more cells than the header's ${width}. Quote any number that holds a ${quote(header.delimiter)}, or set --delimiter.`,
      );
    }
    if (dateAt === undefined && !isMissing(value)) dateAt = findDateColumn(header, cells, wanted);
    table.rows.push(row);
    wanted.forEach((column, at) => table.columns[at]!.push(cells[column] ?? ''));
    dates.push(typeof dateAt === 'number' ? (cells[dateAt] ?? '') : '');
  });
  if (typeof dateAt === 'number') {
    table.dates = { column: header.names[dateAt]!.trim(), cells: dates };
  }
  return table;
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

/** The first column that holds a date, or else one that is named like it, so that a bad date is noticed. */
function findDateColumn(
  { names }: Header,
  cells: readonly string[],
  wanted: readonly number[],
): number | null {
  const free = [...names.keys()].filter((at) => !wanted.includes(at));
  const isNamed = (at: number): boolean => DATE_NAME.test(normalName(names[at]!));
  const holdsDate = (at: number): boolean =>
    isDate(cells[at] ?? '') && (isNamed(at) || !isNumber(cells[at]!));
  const isSurelyNamed = (at: number): boolean =>
    /^(date|datum|fecha|timestamp|datetime)\b|\bdate$/.test(normalName(names[at]!));
  return free.find(holdsDate) ?? free.find(isSurelyNamed) ?? null;
}
