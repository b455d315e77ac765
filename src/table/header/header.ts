/** Finds the encoding, delimiter and header together, by trying each until the column appears. */
import { nearSpelling } from '../../input/suggest.js';
import { isNumber } from '../cells/numbers.js';
import { fileError, quote, rowError } from '../file-error.js';
import { guessEncodings } from '../files/decode.js';
import type { FileOptions } from '../options.js';
import { mostly } from './columns.js';
import {
  countNames,
  hasDayRows,
  type Header,
  headingAbove,
  isWord,
  mayBeHeader,
  singleRows,
  stackedRows,
  standsOut,
  unpivot,
  widest,
} from './headings.js';
import { matchingColumns } from './names.js';

const POSITION = /^[1-9]\d*$/;

/** With no column to look for, this gives the likeliest header. */
export function findHeader(bytes: Buffer, chosen: FileOptions, column?: string): Header {
  if (bytes.length === 0) throw fileError('The file is empty.');
  const isPosition = POSITION.test(column ?? '');
  const hasColumn = (header: Header): boolean => column !== undefined && hasName(header, column);
  let likeliest: Header[][] | undefined;
  for (const encoding of guessEncodings(bytes, chosen.encoding)) {
    const heads = singleRows(bytes, encoding, chosen.delimiter);
    const wide = heads.flat().find(hasDayRows);
    if (wide && !isPosition && !hasColumn(wide)) return unpivot(wide, column ?? 'value');
    const header =
      widest(heads.flat().filter(hasColumn)) ??
      widest(heads.flatMap(stackedRows).filter(hasColumn));
    if (header) return assertRunsDown(header, column!);
    likeliest ??= heads;
  }
  const numbered = byPosition(likeliest!, isPosition ? [Number(column) - 1] : [0, 1]);
  if (numbered && isPosition) return numbered;
  const hasFigure = ({ names }: Header): boolean =>
    names.some((name) => /^[\d\s.,:/-]*\d$/.test(name));
  const wordy = widest(likeliest!.flat().filter((header) => !hasFigure(header)));
  // In a file with no header, the only row of words may be a title.
  const header =
    wordy && countNames(wordy) >= (numbered?.names.length ?? 0) / 2 ? wordy : (numbered ?? wordy);
  if (!header) throw fileError('No table was found. Try --delimiter or --encoding.');
  if (column !== undefined) throw noSuchColumn(header, column);
  return header;
}

/** Finds a column's index by its name, by its name in one row of a tall header, or by its number. */
export function findColumn(header: Header, column: string): number {
  const [index, other] = [header.names, ...(header.tiers ?? [])]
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
    : mayBeHeader(header) && standsOut(header);
}

/** A comma may be a decimal mark, so any other delimiter that splits most lines goes before it. */
function byPosition(heads: readonly Header[][], columns: number[]): Header | undefined {
  const splitting = heads.filter((lines) => mostly(lines, ({ names }) => names.length > 1));
  const lines = splitting.find(([line]) => line!.delimiter !== ',') ?? splitting[0] ?? heads[0]!;
  return columns.map((column) => headingAbove(lines, column)).find(Boolean);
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
