/** Finds the encoding, delimiter and header together, by trying each until the column appears. */
import { nearSpelling } from '../../input/suggest.js';
import { isNumber } from '../cells/numbers.js';
import { fileError, quote, rowError } from '../file-error.js';
import { headLines, type Line } from '../files/csv.js';
import { guessEncodings, toUtf8 } from '../files/decode.js';
import type { FileOptions } from '../options.js';
import { mostly } from './columns.js';
import { hasDayRows, unpivot } from './day-rows.js';
import {
  type Heading,
  headingAbove,
  isWord,
  mayBeHeader,
  singleRows,
  stackedRows,
  standsOut,
  widest,
} from './header-rows.js';
import { matchingColumns } from './names.js';

export interface Header extends Heading {
  encoding: string;
  delimiter: string;
}

/** The first lines, as one encoding and one delimiter read them. */
interface Head {
  encoding: string;
  delimiter: string;
  lines: Line[];
}

const DELIMITERS = [';', ',', '\t', '|'];
const HEAD_BYTES = 256 * 1024;
const POSITION = /^[1-9]\d*$/;

export function findHeader(bytes: Buffer, column: string, chosen: FileOptions): Header {
  let likeliestHeads: Head[] | undefined;
  for (const encoding of guessEncodings(bytes, chosen.encoding)) {
    const heads = readHeads(bytes, encoding, chosen.delimiter);
    const wide = listHeaders(heads, singleRows).find(hasDayRows);
    if (wide && !POSITION.test(column) && !hasName(wide, column)) return unpivot(wide, column);
    for (const headings of [singleRows, stackedRows]) {
      const header = widest(listHeaders(heads, headings).filter((each) => hasName(each, column)));
      if (header) return assertRunsDown(header, column);
    }
    likeliestHeads ??= heads;
  }
  const numbered = POSITION.test(column) && byPosition(likeliestHeads!, Number(column) - 1);
  if (numbered) return numbered;

  const likeliest = wordyHeader(likeliestHeads!);
  if (likeliest) throw noSuchColumn(likeliest, column);
  throw fileError(
    `The file has no header row, and no column ${quote(column)}. Give a column's number, counting from 1, or add a header.`,
  );
}

/** The likeliest header, when no column is known to look for. */
export function guessHeader(bytes: Buffer, chosen: FileOptions): Header {
  const heads = readHeads(bytes, guessEncodings(bytes, chosen.encoding)[0]!, chosen.delimiter);
  const wide = listHeaders(heads, singleRows).find(hasDayRows);
  if (wide) return unpivot(wide, 'value');
  const [wordy, numbered] = [wordyHeader(heads), byPosition(heads, 0) ?? byPosition(heads, 1)];
  // In a file with no header, the only row of words may be a title.
  const isTitle =
    numbered && wordy && wordy.names.filter(Boolean).length < numbered.names.length / 2;
  const header = isTitle ? numbered : (wordy ?? numbered);
  if (header) return header;
  throw fileError('The file holds no table. If it should, set --delimiter or --encoding.');
}

/** Finds a column's index by its name, by its name in one row of a tall header, or by its number. */
export function findColumn(header: Header, column: string): number {
  const [index, other] = [header.names, ...header.tiers]
    .map((names) => matchingColumns(names, column))
    .find((found) => found.length > 0) ?? [Number(POSITION.exec(column)?.[0]) - 1];
  if (!(index! < header.names.length)) throw noSuchColumn(header, column);
  if (other === undefined) return index!;
  const below = header.sample[0]?.[index!] ?? '';
  const example = isWord(below) ? `, such as ${quote(`${header.names[index!]} ${below}`)}` : '';
  throw rowError(
    header.row,
    `columns ${index! + 1} and ${other + 1} are both ${quote(column)}. Give its number or its full name${example}.`,
  );
}

function readHeads(bytes: Buffer, encoding: string, chosen?: string): Head[] {
  const text = toUtf8(bytes.subarray(0, HEAD_BYTES), encoding);
  const delimiters = chosen ? [chosen] : DELIMITERS;
  return delimiters.map((delimiter) => ({
    encoding,
    delimiter,
    lines: headLines(text, delimiter),
  }));
}

function wordyHeader(heads: readonly Head[]): Header | undefined {
  const hasNoFigures = ({ names }: Header): boolean =>
    !names.some((name) => /^[\d\s.,:/-]*\d$/.test(name));
  return widest(listHeaders(heads, singleRows).filter(hasNoFigures));
}

function listHeaders(heads: readonly Head[], headings: (lines: Line[]) => Heading[]): Header[] {
  return heads.flatMap(({ lines, ...format }) =>
    headings(lines).map((heading) => ({ ...format, ...heading })),
  );
}

/** A name with numbers beside it and none below it heads a row, and not a column. */
function assertRunsDown(header: Header, column: string): Header {
  const [index] = matchingColumns(header.names, column) as [number];
  const hasFigure = header.sample.some((cells) => /^\W*\d/.test(cells[index] ?? ''));
  if (hasFigure || !mostly(header.names.slice(index + 1).filter(Boolean), isNumber)) return header;
  throw rowError(
    header.row,
    `the values of ${quote(column)} run along this row. Transpose the table, so that they run down a column.`,
  );
}

/** A name that could also be a position counts only in a row that is clearly no data. */
function hasName(header: Header, column: string): boolean {
  if (matchingColumns(header.names, column).length === 0) return false;
  if (!POSITION.test(column) || Number(column) > header.names.length) return true;
  return header.row === 1 && header.names[0] === ''
    ? standsOut(header, (cell) => cell === '')
    : mayBeHeader(header) && standsOut(header, isWord);
}

/** A comma may be a decimal mark, so any other delimiter that splits most lines goes before it. */
function byPosition(heads: readonly Head[], column: number): Header | undefined {
  const splitting = heads.filter(
    ({ lines }) => lines.filter(({ cells }) => cells.length > 1).length > lines.length / 2,
  );
  const { lines, ...format } =
    splitting.find(({ delimiter }) => delimiter !== ',') ?? splitting[0] ?? heads[0]!;
  const heading = headingAbove(lines, column);
  return heading && { ...format, ...heading };
}

function noSuchColumn({ names, row }: Header, column: string): Error {
  if (row === 0) {
    return fileError(
      `There is no column ${quote(column)}. The file has no header, so give a number from 1 to ${names.length}.`,
    );
  }
  const named = names.filter(Boolean);
  const near = nearSpelling(column, named);
  return rowError(
    row,
    `there is no column ${quote(column)}. ${near ? `Did you mean ${quote(near)}? ` : ''}` +
      `The columns are ${named.map(quote).join(', ')}. If they look wrong, set --delimiter or --encoding.`,
  );
}
