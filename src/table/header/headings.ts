/** The ways in which the first lines of a file may be its header: one row, several, or none. */
import { isMissing, isNumber } from '../cells/numbers.js';
import { quote } from '../file-error.js';
import { eachRow } from '../files/csv.js';
import { toUtf8 } from '../files/decode.js';
import { isDate } from '../time/dates.js';

export interface Header {
  encoding: string;
  delimiter: string;
  /** The line on which the header ends, from 1, or 0 if there is none. */
  row: number;
  names: string[];
  /** The rows that the names were joined from. */
  tiers?: string[][];
  /** Some of the rows below the header. */
  sample: string[][];
  /** Turns a line of the file into several rows, if it holds a whole day. */
  split?: (cells: string[]) => string[][];
  remark?: string;
}

const HEAD_BYTES = 256 * 1024;
const SLOT =
  /^(?:(?:h[er]?|hour(?: ending)?|hora|ora|heure|stunde|uur|s?p|period|qh?)[ _]?)?(\d{1,3}(?::\d\d){0,2}[abx*]?(?: ?[-–] ?\d[\d:]*)?)h?$/i;
const FEWEST_SLOTS = 23;

/** For each delimiter, each of the first lines as a header. */
export function singleRows(bytes: Buffer, encoding: string, chosen?: string): Header[][] {
  const text = toUtf8(bytes.subarray(0, HEAD_BYTES), encoding);
  return (chosen ? [chosen] : [';', ',', '\t', '|']).map((delimiter) => {
    const lines: Header[] = [];
    eachRow(text, { delimiter, isHead: true }, (names, row) => {
      for (const { sample } of lines) sample.push(names);
      lines.push({ encoding, delimiter, row, names, sample: [] });
    });
    return lines;
  });
}

/** "Close" above "BBB" is "Close BBB". Taller headers come first. */
export function stackedRows(lines: readonly Header[]): Header[] {
  return [3, 2].flatMap((height) =>
    lines.slice(height - 1).flatMap((last, top) => {
      const tiers = lines.slice(top, top + height).map(({ names }) => names);
      if (tiers.some((cells) => cells.some(isDate) || !cells.some(isWord))) return [];
      return { ...last, tiers, names: joinTiers(tiers) };
    }),
  );
}

/** For a column known only by its position: the header above the first values, if there is one. */
export function headingAbove(lines: readonly Header[], column: number): Header | undefined {
  const first = lines.findIndex(
    (line) => /\d/.test(line.names[column] ?? '') && !(mayBeHeader(line) && standsOut(line)),
  );
  if (first < 0) return undefined;
  const above = lines.slice(0, first).filter(({ names }) => names.length > column);
  const header = widest(above.filter(mayBeHeader));
  if (header && countNames(header) >= lines[first]!.names.length / 2) return header;
  const sample = lines.map(({ names }) => names);
  const widths = sample.slice(first).map((cells) => cells.length);
  const median = widths.sort((a, b) => a - b)[widths.length >> 1]!;
  return { ...lines[0]!, row: 0, names: Array<string>(median).fill(''), sample };
}

export function hasDayRows(header: Header): boolean {
  const slots = header.names.flatMap((name) => SLOT.exec(name)?.[1] ?? []);
  return slots.length >= FEWEST_SLOTS && parseInt(slots[0]!) <= 1 && mayBeHeader(header);
}

/** Gives each slot of a day's row its own row. The values take the name that the user asked for. */
export function unpivot(wide: Header, column: string): Header {
  const slots = wide.names.map((name) => SLOT.exec(name)?.[1]);
  const shared = (cells: string[]): string[] =>
    slots.flatMap((slot, at) => (slot ? [] : (cells[at] ?? '')));
  const split = (cells: string[]): string[][] => {
    if (cells.every((cell, at) => cell === wide.names[at])) return [];
    const [day, surplus] = [shared(cells), cells.slice(slots.length)];
    return slots.flatMap((slot, at) =>
      slot && cells[at] ? [[...day, slot, cells[at], ...surplus]] : [],
    );
  };
  const kind = slots.every((slot = '0') => /^\d+$/.test(slot)) ? 'period' : 'hour';
  const named = wide.names.filter((_, at) => slots[at]).map(quote);
  const remark = `Each row was read as one day, with its values in the columns ${named[0]} to ${named.at(-1)}.`;
  const names = [...shared(wide.names), kind, column];
  return { ...wide, names, sample: wide.sample.flatMap(split), split, remark };
}

/** Whether a cell that passes `test` stands above numbers or dates, as only a header's does. */
export function standsOut({ names, sample }: Header, test = isWord): boolean {
  return names.some((name, at) => {
    const below = test(name) ? sample.flatMap((cells) => cells[at] || []) : [];
    return below.filter((cell) => !isWord(cell)).length > 0.9 * below.length;
  });
}

export function isWord(cell: string): boolean {
  return !isMissing(cell) && !isNumber(cell) && !isDate(cell) && !/^\W?\d/.test(cell);
}

/** A title may repeat the column's name, but it has fewer cells than the header. */
export function widest(headers: readonly Header[]): Header | undefined {
  const width = (header: Header): number => countNames(header) + header.names.length / 1000;
  return headers.filter(countNames).sort((a, b) => width(b) - width(a))[0];
}

export function countNames({ names }: Header): number {
  return names.filter(Boolean).length;
}

export function mayBeHeader({ names }: Header): boolean {
  return isWord(names.find(Boolean) ?? '') && !names.some(isDate);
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
