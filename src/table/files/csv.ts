/** Splits UTF-8 text into rows of cells, and writes other tables as such text. */
import { parse } from 'csv-parse/sync';
import { rowError } from '../file-error.js';

/** A header is looked for in this many lines. */
export const HEAD_ROWS = 100;
/** Text is parsed in pieces, since csv-parse's callback for each row doubles its time and memory. */
const PIECE_BYTES = 32 * 1024;

/** Passes on each row with the line on which it ends, from 1, and the share of the file so far. */
export function eachRow(
  text: Buffer,
  { delimiter, isHead = false }: { delimiter: string; isHead?: boolean },
  take: (cells: string[], row: number, share: number) => void,
): void {
  let from = 0;
  let size = PIECE_BYTES;
  let row = 0;
  while (from < text.length) {
    const to = isHead ? text.length : text.indexOf('\n', from + size) + 1 || text.length;
    let isQuoteOpen = false;
    const records = parse(text.subarray(from, to), {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      // Trimming lets a quote after a space open a field. With tabs it would swallow empty fields.
      ltrim: delimiter !== '\t',
      to_line: isHead ? HEAD_ROWS : -1,
      skip_records_with_error: true,
      on_skip(): undefined {
        isQuoteOpen = !isHead;
      },
    });
    // A piece that ends inside a quoted cell is tried again at twice the size.
    if (isQuoteOpen && to < text.length) {
      size *= 2;
      continue;
    }
    from = to;
    size = PIECE_BYTES;
    for (const record of records) {
      row += record.reduce((lines, cell) => lines + (cell.match(/\r\n?|\n/g)?.length ?? 0), 1);
      const cells = record.map((cell) => cell.trim());
      take(cells, row, to / text.length);
    }
    if (isQuoteOpen) throw rowError(row + 1, 'a quote is out of place. Close it.');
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
