/** Finds the encoding, the delimiter and the header row together: they are right when the column shows. */
import { type Options, parse } from 'csv-parse/sync';
import { nearSpelling } from '../input/suggest.js';
import { decode, encodingsOf } from './decode.js';
import { quote, rowError } from './file-error.js';

export interface Header {
  encoding: string;
  delimiter: string;
  /** The line on which the header ends, from 1. */
  row: number;
  names: string[];
  /** Some of the rows below it. */
  sample: string[][];
}

const DELIMITERS = [';', ',', '\t', '|'];
const HEAD_BYTES = 256 * 1024;
const HEAD_ROWS = 100;

export function csvOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    // So that a quote after a space still opens a field. With tabs, that would eat empty fields.
    ltrim: delimiter !== '\t',
  };
}

export function findHeader(
  bytes: Buffer,
  column: string,
  chosen: { encoding?: string; delimiter?: string },
): Header {
  let firstRows: Header[] | undefined;
  for (const encoding of encodingsOf(bytes, chosen.encoding)) {
    const text = decode(bytes.subarray(0, HEAD_BYTES), encoding);
    const delimiters = chosen.delimiter === undefined ? DELIMITERS : [chosen.delimiter];
    const rows = delimiters.flatMap((delimiter) => headRows(text, encoding, delimiter));
    const header = widest(rows.filter(({ names }) => matches(names, column).length > 0));
    if (header) return header;
    firstRows ??= rows;
  }
  const wordy = firstRows?.filter(
    ({ names }) => !names.some((name) => /^[\d\s.,:/-]*\d$/.test(name)),
  );
  const likeliest = widest(wordy ?? []);
  if (likeliest) throw noSuchColumn(likeliest, column);
  throw new Error(`The file has no header row. Add one that names ${quote(column)}.`);
}

export function columnIndex(header: Header, column: string): number {
  const [index, other] = matches(header.names, column);
  if (index === undefined) throw noSuchColumn(header, column);
  if (other === undefined) return index;
  throw rowError(
    header.row,
    `columns ${index + 1} and ${other + 1} are both ${quote(column)}. Give the full name, or rename one.`,
  );
}

export function normalName(name: string): string {
  return name
    .normalize('NFKC')
    .replace(/^\s*#|\p{Cf}/gu, '')
    .replace(/[\s_]+/g, ' ')
    .trim()
    .toLowerCase();
}

/** The closest kind of match wins: as written, then in any case and spacing, then without its unit. */
function matches(names: readonly string[], column: string): number[] {
  const withoutUnit = (name: string): string => normalName(name).replace(/ ?[[(].*$/, '');
  const tests = [
    (name: string): boolean => name.trim() === column,
    (name: string): boolean => normalName(name) === normalName(column),
    (name: string): boolean => withoutUnit(name) === normalName(column),
  ];
  const found = tests.map((test) => names.flatMap((name, index) => (test(name) ? [index] : [])));
  return found.find((indices) => indices.length > 0) ?? [];
}

/** A title may repeat the column's name, but it has fewer cells than the header. */
function widest(rows: readonly Header[]): Header | undefined {
  const width = ({ names }: Header): number =>
    names.filter((name) => name.trim()).length + names.length / 1000;
  return rows.reduce<Header | undefined>(
    (best, row) => (width(row) > (best ? width(best) : 1) ? row : best),
    undefined,
  );
}

function headRows(text: string, encoding: string, delimiter: string): Header[] {
  const rows: Header[] = [];
  parse(text, {
    ...csvOptions(delimiter),
    to_line: HEAD_ROWS,
    // The wrong delimiter, or the cut at the end of the head, may break a quoted field.
    skip_records_with_error: true,
    on_record: (names, { lines }) =>
      void rows.push({ encoding, delimiter, row: lines, names, sample: [] }),
  });
  return rows.map((row, at) => ({ ...row, sample: rows.slice(at + 1).map(({ names }) => names) }));
}

function noSuchColumn({ names, row }: Header, column: string): Error {
  const named = names.map((name) => name.trim()).filter(Boolean);
  const near = nearSpelling(column, named);
  return rowError(
    row,
    `there is no column ${quote(column)}. ${near ? `Did you mean ${quote(near)}? ` : ''}` +
      `The columns are ${named.map(quote).join(', ')}. If they look wrong, set --delimiter or --encoding.`,
  );
}
