/** Finds the encoding, delimiter and header together, by trying each until the column appears. */
import { nearSpelling } from '../../input/suggest.js';
import { quote, rowError } from '../file-error.js';
import { headLines, type Line } from '../files/csv.js';
import { guessEncodings, toUtf8 } from '../files/decode.js';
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

export function findHeader(
  bytes: Buffer,
  column: string,
  chosen: { encoding?: string; delimiter?: string },
): Header {
  let likeliestHeads: Head[] | undefined;
  for (const encoding of guessEncodings(bytes, chosen.encoding)) {
    const text = toUtf8(bytes.subarray(0, HEAD_BYTES), encoding);
    const heads = (chosen.delimiter === undefined ? DELIMITERS : [chosen.delimiter]).map(
      (delimiter) => ({ encoding, delimiter, lines: headLines(text, delimiter) }),
    );
    for (const headings of [singleRows, stackedRows]) {
      const header = widest(listHeaders(heads, headings).filter((each) => hasName(each, column)));
      if (header) return header;
    }
    likeliestHeads ??= heads;
  }
  const numbered = POSITION.test(column) && byPosition(likeliestHeads!, Number(column) - 1);
  if (numbered) return numbered;

  const wordy = listHeaders(likeliestHeads!, singleRows).filter(
    ({ names }) => !names.some((name) => /^[\d\s.,:/-]*\d$/.test(name)),
  );
  const likeliest = widest(wordy);
  if (likeliest) throw noSuchColumn(likeliest, column);
  throw new Error(
    `The file has no header row, and no column ${quote(column)}. Give a column's number, counting from 1, or add a header.`,
  );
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

function listHeaders(heads: readonly Head[], headings: (lines: Line[]) => Heading[]): Header[] {
  return heads.flatMap(({ lines, ...format }) =>
    headings(lines).map((heading) => ({ ...format, ...heading })),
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
    return new Error(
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
