/** Finds the delimiter and the header together, by trying each until the wanted column appears. */
import { mostly } from '../../core/lists.js';
import { fieldProblem } from '../../errors.js';
import { nearSpelling } from '../../input/suggest.js';
import { isMissing, isNumber } from '../cells/numbers.js';
import { quote, rowError } from '../file-error.js';
import { firstRows, linesIn } from '../files/csv.js';
import type { Source } from '../files/text.js';
import { isDate } from '../time/dates.js';
import { matchingColumns } from './names.js';

export interface Header {
  delimiter: string;
  /** The line on which the header ends, from 1, or 0 if there is none. */
  line: number;
  names: string[];
  /** The rows that the names were joined from. */
  tiers?: string[][];
  /** Some of the rows below the header. */
  sample: string[][];
  /** Turns a line of the file into several rows, if it holds a whole day. */
  split?: (cells: string[]) => string[][];
  remark?: string;
}

const DELIMITERS = [';', ',', '\t', '|'];
const SLOT =
  /^(?:(?:h[er]?|hour(?: ending)?|hora|ora|heure|stunde|uur|s?p|period|qh?)[ _]?)?(\d{1,3}(?::\d\d){0,2}[abx*]?(?: ?[-–] ?\d[\d:]*)?)h?$/i;
const FEWEST_SLOTS = 23;
const POSITION = /^[1-9]\d*$/;

/** With no column to look for, this gives the likeliest header. `pointer` names its option. */
export function findHeader(source: Source, column?: string, pointer?: string): Header {
  const isPosition = POSITION.test(column ?? '');
  const hasColumn = (header: Header): boolean => column !== undefined && hasName(header, column);
  const heads = (source.delimiter ? [source.delimiter] : DELIMITERS).map((delimiter) =>
    singleRows(source.text, delimiter),
  );
  const wide = heads.flat().find(hasDayRows);
  if (wide && !isPosition && !hasColumn(wide)) return unpivot(wide, column ?? 'value');
  const named =
    widest(heads.flat().filter(hasColumn)) ?? widest(heads.flatMap(stackedRows).filter(hasColumn));
  if (named) return assertRunsDown(named, column!);

  const numbered = byPosition(heads, isPosition ? [Number(column) - 1] : [0, 1]);
  if (numbered && isPosition) return numbered;
  const hasFigure = ({ names }: Header): boolean =>
    names.some((name) => /^[\d\s.,:/-]*\d$/.test(name));
  const wordy = widest(heads.flat().filter((header) => !hasFigure(header)));
  // In a file with no header, the only row of words may be a title.
  const header =
    wordy && countNames(wordy) >= (numbered?.names.length ?? 0) / 2 ? wordy : (numbered ?? wordy);
  if (!header) {
    throw fieldProblem('/delimiter', 'No table was found. Try --delimiter or --encoding.');
  }
  if (column !== undefined) throw noSuchColumn(header, column, pointer!);
  return header;
}

/** Finds a column's index by its name, by its name in one row of a tall header, or by its number. */
export function findColumn(header: Header, column: string, pointer: string): number {
  const [index, other] = [header.names, ...(header.tiers ?? [])]
    .map((names) => matchingColumns(names, column))
    .find((found) => found.length > 0) ?? [Number(POSITION.exec(column)?.[0]) - 1];
  if (!(index! < header.names.length)) throw noSuchColumn(header, column, pointer);
  if (other === undefined) return index!;
  const below = header.sample[0]?.[index!] ?? '';
  const example = isWord(below) ? `, such as ${quote(`${header.names[index!]} ${below}`)}` : '';
  throw rowError(
    header.line,
    `columns ${index! + 1} and ${other + 1} are both ${quote(column)}. Give its number or its full name${example}.`,
    pointer,
  );
}

/** A name with numbers beside it and none below it heads a row, and not a column. */
function assertRunsDown(header: Header, column: string): Header {
  const [index] = matchingColumns(header.names, column) as [number];
  const hasFigure = header.sample.some((cells) => /^\W*\d/.test(cells[index] ?? ''));
  if (hasFigure || !mostly(header.names.slice(index + 1).filter(Boolean), isNumber)) return header;
  throw rowError(
    header.line,
    `the values of ${quote(column)} run along this row. Transpose the table, so that they run down a column.`,
  );
}

/** A name that could also be a position counts only in a row that is clearly no data. */
function hasName(header: Header, column: string): boolean {
  if (matchingColumns(header.names, column).length === 0) return false;
  if (!POSITION.test(column) || Number(column) > header.names.length) return true;
  return header.line === 1 && header.names[0] === ''
    ? standsOut(header, (cell) => cell === '')
    : mayBeHeader(header) && standsOut(header);
}

/** A comma may be a decimal mark, so any other delimiter that splits most lines goes before it. */
function byPosition(heads: readonly Header[][], columns: number[]): Header | undefined {
  const splitting = heads.filter((lines) => mostly(lines, ({ names }) => names.length > 1));
  const lines = splitting.find(([line]) => line!.delimiter !== ',') ?? splitting[0] ?? heads[0]!;
  return columns.map((column) => headingAbove(lines, column)).find(Boolean);
}

function noSuchColumn({ names, line }: Header, column: string, pointer: string): Error {
  if (line === 0) {
    const detail = `There is no column ${quote(column)}. The file has no header, so give a number from 1 to ${names.length}.`;
    return fieldProblem(pointer, detail);
  }
  const named = names.filter(Boolean);
  const near = nearSpelling(column, named);
  return rowError(
    line,
    `there is no column ${quote(column)}. ${near ? `Did you mean ${quote(near)}? ` : ''}` +
      `The columns are ${named.map(quote).join(', ')}. If they look wrong, set --delimiter or --encoding.`,
    pointer,
  );
}

/** Each of the first rows as a header. */
function singleRows(text: string, delimiter: string): Header[] {
  let line = 0;
  return firstRows(text, delimiter).map((names, at, rows) => {
    line += linesIn(names);
    return { delimiter, line, names, sample: rows.slice(at + 1) };
  });
}

/** "Close" above "BBB" is "Close BBB". Taller headers come first. */
function stackedRows(lines: readonly Header[]): Header[] {
  return [3, 2].flatMap((height) =>
    lines.slice(height - 1).flatMap((last, top) => {
      const tiers = lines.slice(top, top + height).map(({ names }) => names);
      if (tiers.some((cells) => cells.some(isDate) || !cells.some(isWord))) return [];
      return { ...last, tiers, names: joinTiers(tiers) };
    }),
  );
}

/** For a column known only by its position: the header above the first values, if there is one. */
function headingAbove(lines: readonly Header[], column: number): Header | undefined {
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
  return { ...lines[0]!, line: 0, names: Array<string>(median).fill(''), sample };
}

function hasDayRows(header: Header): boolean {
  const slots = header.names.flatMap((name) => SLOT.exec(name)?.[1] ?? []);
  return slots.length >= FEWEST_SLOTS && parseInt(slots[0]!) <= 1 && mayBeHeader(header);
}

/** Gives each slot of a day's row its own row. The values take the name that the user asked for. */
function unpivot(wide: Header, column: string): Header {
  const slots = wide.names.map((name) => SLOT.exec(name)?.[1]);
  const shared = (cells: string[]): string[] =>
    slots.flatMap((slot, at) => (slot ? [] : (cells[at] ?? '')));
  const split = (cells: string[]): string[][] => {
    if (cells.every((cell, at) => cell === wide.names[at])) return [];
    const day = shared(cells);
    const surplus = cells.slice(slots.length);
    return slots.flatMap((slot, at) =>
      slot && cells[at] ? [[...day, slot, cells[at], ...surplus]] : [],
    );
  };
  const named = wide.names.filter((_, at) => slots[at]).map(quote);
  const isHours = named.length <= 25 || slots.some((slot = '') => /\D/.test(slot));
  const remark = `Each row was read as one day, with its values in the columns ${named[0]} to ${named.at(-1)}.`;
  const names = [...shared(wide.names), isHours ? 'hour' : 'period', column];
  return { ...wide, names, sample: wide.sample.flatMap(split), split, remark };
}

/** Whether a cell that passes `test` stands above numbers or dates, as only a header's does. */
function standsOut({ names, sample }: Header, test = isWord): boolean {
  return names.some((name, at) => {
    const below = test(name) ? sample.flatMap((cells) => cells[at] || []) : [];
    return below.filter((cell) => !isWord(cell)).length > 0.9 * below.length;
  });
}

export function isWord(cell: string): boolean {
  return !isMissing(cell) && !isNumber(cell) && !isDate(cell) && !/^\W?\d/.test(cell);
}

/** A title may repeat the column's name, but it has fewer cells than the header. */
function widest(headers: readonly Header[]): Header | undefined {
  const width = (header: Header): number => countNames(header) + header.names.length / 1000;
  return headers.filter(countNames).sort((a, b) => width(b) - width(a))[0];
}

function countNames({ names }: Header): number {
  return names.filter(Boolean).length;
}

function mayBeHeader({ names }: Header): boolean {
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
