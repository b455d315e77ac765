/** The ways in which the first lines of a file may be its header: one row, several, or none. */
import { isMissing, isNumber } from '../cells/numbers.js';
import type { Line } from '../files/csv.js';
import { isDate } from '../time/dates.js';

export interface Heading {
  /** The line on which the header ends, from 1, or 0 if there is none. */
  row: number;
  names: string[];
  /** The rows that the names were joined from. */
  tiers: string[][];
  /** Some of the rows below it. */
  sample: string[][];
  /** Turns a line of the file into several rows, if it holds a whole day. */
  split?: (cells: string[]) => string[][];
  remarks?: string[];
}

export function singleRows(lines: readonly Line[]): Heading[] {
  return lines.map(({ row, cells }, at) => ({
    row,
    names: cells,
    tiers: [],
    sample: lines.slice(at + 1).map((line) => line.cells),
  }));
}

/** "Close" above "BBB" is "Close BBB". Taller headers come first. */
export function stackedRows(lines: readonly Line[]): Heading[] {
  const rows = singleRows(lines);
  return [3, 2].flatMap((height) =>
    rows.slice(height - 1).flatMap((last, top) => {
      const tiers = rows.slice(top, top + height).map(({ names }) => names);
      if (tiers.some((cells) => cells.some(isDate) || !cells.some(isWord))) return [];
      return [{ ...last, tiers, names: joinTiers(tiers) }];
    }),
  );
}

/** For a column known only by its position: the header above the first values, if there is one. */
export function headingAbove(lines: readonly Line[], column: number): Heading | undefined {
  const rows = singleRows(lines);
  const first = rows.findIndex(
    (row) => /\d/.test(row.names[column] ?? '') && !(mayBeHeader(row) && standsOut(row, isWord)),
  );
  if (first < 0) return undefined;
  const above = rows.slice(0, first).filter(({ names }) => names.length > column);
  const header = widest(above.filter(mayBeHeader));
  const width = rows[first]!.names.length;
  if (header && header.names.filter(Boolean).length >= width / 2) return header;
  const sample = lines.map(({ cells }) => cells);
  const widths = sample.slice(first).map((cells) => cells.length);
  return { row: 0, names: Array<string>(median(widths)).fill(''), tiers: [], sample };
}

/** Whether a cell that passes `test` stands above numbers or dates, as only a header's does. */
export function standsOut({ names, sample }: Heading, test: (cell: string) => boolean): boolean {
  return names.some((name, at) => {
    if (!test(name)) return false;
    const below = sample.map((cells) => cells[at] ?? '').filter(Boolean);
    return below.filter((cell) => !isWord(cell)).length > 0.9 * below.length;
  });
}

export function isWord(cell: string): boolean {
  return !isMissing(cell) && !isNumber(cell) && !isDate(cell) && !/^\W?\d/.test(cell);
}

/** A title may repeat the column's name, but it has fewer cells than the header. */
export function widest<Row extends Heading>(rows: readonly Row[]): Row | undefined {
  const width = ({ names }: Row): number => names.filter(Boolean).length + names.length / 1000;
  return rows.reduce<Row | undefined>(
    (best, row) => (width(row) > (best ? width(best) : 1) ? row : best),
    undefined,
  );
}

export function mayBeHeader({ names }: Heading): boolean {
  return isWord(names.find(Boolean) ?? '') && !names.some(isDate);
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

function joinTiers([top = [], ...lower]: readonly string[][]): string[] {
  const width = Math.max(top.length, ...lower.map((cells) => cells.length));
  return Array.from({ length: width }, (_, at) => {
    const below = lower.map((cells) => cells[at]).filter(Boolean);
    // A merged cell is exported in its first column only.
    const above = below.length > 0 ? top.slice(0, at + 1).findLast(Boolean) : top[at];
    return [above, ...below].filter(Boolean).join(' ');
  });
}
