/** Splits text into rows of cells. */
import Papa from 'papaparse';
import { rowError } from '../file-error.js';

/** A header is looked for in this many rows, and their cells are the sample of each column. */
export const HEAD_ROWS = 100;
const HEAD_CHARACTERS = 256 * 1024;

export function firstRows(text: string, delimiter: string): string[][] {
  const head = tighten(text.slice(0, HEAD_CHARACTERS), delimiter);
  return Papa.parse<string[]>(head, { delimiter, preview: HEAD_ROWS }).data.map(trimCells);
}

/** Passes on each row with the line on which it ends, from 1, and the share of the text so far. */
export function eachRow(
  text: string,
  delimiter: string,
  take: (cells: string[], line: number, share: number) => void,
): void {
  let line = 0;
  Papa.parse<string[]>(tighten(text, delimiter), {
    delimiter,
    step({ data, errors, meta }) {
      if (errors.length > 0) throw rowError(line + 1, 'a quote is out of place. Close it.');
      line += linesIn(data);
      take(trimCells(data), line, meta.cursor / text.length);
    },
  });
}

export function linesIn(cells: string[]): number {
  return cells.reduce((lines, cell) => lines + (cell.match(/\n/g)?.length ?? 0), 1);
}

/** Writes one line for each row, so that messages give the row numbers that Excel shows. */
export function toCsv(rows: readonly unknown[][]): string {
  const write = (cell: unknown): unknown => {
    if (typeof cell === 'string') return cell.replace(/[\r\n]+/g, ' ');
    return typeof cell === 'object' ? '' : cell;
  };
  return Papa.unparse(
    rows.map((row) => row.map(write)),
    { newline: '\n' },
  );
}

/** People type a space after a comma, which would keep a quote from opening its cell. */
function tighten(text: string, delimiter: string): string {
  return text.replaceAll(`${delimiter} "`, `${delimiter}"`);
}

function trimCells(cells: string[]): string[] {
  return cells.map((cell) => cell.trim());
}
