/** Splits UTF-8 text into rows of cells, and writes other tables as such text. */
import { CsvError, parse } from 'csv-parse/sync';
import { rowError } from '../file-error.js';

/** A header is looked for in this many lines. */
export const HEAD_ROWS = 100;

/** Passes on each row with the line on which it ends, from 1, and the share of the file so far. */
export function eachRow(
  text: Buffer,
  { delimiter, isHead = false }: { delimiter: string; isHead?: boolean },
  take: (cells: string[], row: number, share: number) => void,
): void {
  let lastRow = 0;
  try {
    parse(text, {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      // Trimming lets a quote after a space open a field. With tabs it would swallow empty fields.
      ltrim: delimiter !== '\t',
      // The wrong delimiter, or the cut at the end of the head, may break a quoted field.
      ...(isHead && { to_line: HEAD_ROWS, skip_records_with_error: true }),
      on_record: (record, { lines, bytes }) => {
        const cells = record.map((cell) => cell.trim());
        take(cells, (lastRow = lines), bytes / text.length);
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw rowError(lastRow + 1, `a quote is out of place (${error.code}). Close or remove it.`);
  }
}

/** Writes one line for each row, so that messages give the row numbers that Excel shows. */
export function toCsv(rows: readonly unknown[][]): Buffer {
  const write = (cell: unknown): string => {
    if (typeof cell === 'string') return `"${cell.replaceAll('"', '""').replace(/[\r\n]+/g, ' ')}"`;
    return typeof cell === 'number' || typeof cell === 'boolean' ? String(cell) : '';
  };
  return Buffer.from(rows.map((row) => row.map(write).join(',')).join('\n'));
}
