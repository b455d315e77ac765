/** Splits UTF-8 text into rows of cells. */
import { CsvError, type Options, parse } from 'csv-parse/sync';
import { rowError } from '../file-error.js';

export interface Line {
  /** The line of the file on which the row ends, from 1. */
  row: number;
  cells: string[];
}

const HEAD_ROWS = 100;

export function headLines(text: Buffer, delimiter: string): Line[] {
  const head: Line[] = [];
  parse(text, {
    ...csvOptions(delimiter),
    to_line: HEAD_ROWS,
    // The wrong delimiter, or the cut at the end of the head, may break a quoted field.
    skip_records_with_error: true,
    on_record: (cells, { lines }) => void head.push({ row: lines, cells: trimmed(cells) }),
  });
  return head;
}

/** Passes on each row below the header that is not blank, with the share of the file read so far. */
export function eachRow(
  text: Buffer,
  header: { delimiter: string; row: number },
  take: (cells: string[], row: number, share: number) => void,
): void {
  let lastRow = header.row;
  try {
    parse(text, {
      ...csvOptions(header.delimiter),
      on_record: (record, { lines, bytes }) => {
        if (lines <= header.row) return null;
        lastRow = lines;
        const cells = trimmed(record);
        if (cells.some(Boolean)) take(cells, lines, bytes / text.length);
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw rowError(lastRow + 1, `a quote is out of place (${error.code}). Close or remove it.`);
  }
}

function trimmed(cells: readonly string[]): string[] {
  return cells.map((cell) => cell.trim());
}

function csvOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    // Trimming lets a quote after a space open a field. With tabs it would swallow empty fields.
    ltrim: delimiter !== '\t',
  };
}
