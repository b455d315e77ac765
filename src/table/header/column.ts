/** A column of a table: its name, and a sample of its cells. */
import { mostly } from '../../core/lists.js';
import { withoutPointZero } from '../cells/numbers.js';
import type { Header } from './header.js';
import { wordsOf } from './names.js';

export interface Column {
  index: number;
  name: string;
  /** Its name, or its number if it has none. */
  title: string;
  /** The name in plain lower-case words. */
  words: string;
  /** Its first cells that are not empty. */
  sample: string[];
  /** Those that have a digit, which leaves out most notes and units. */
  figures: string[];
  /** How many of those differ. */
  variety: number;
}

export type CellTest = RegExp | ((cell: string) => boolean);

/** In a file with no header, columns with these numbers side by side are the parts of a date. */
const DATE_PARTS = /^(19|20)\d\d (0?[1-9]|1[0-2]) [0-3]?\d\b/;

/** Whether most of a column's first figures pass a test. */
export function holds({ figures }: Column, test: CellTest): boolean {
  return mostly(figures, (cell) => (test instanceof RegExp ? test.test(cell) : test(cell)));
}

/** The sample is of the rows that are wanted, if there are enough of them. */
export function describeColumns(header: Header, isWanted?: (cells: string[]) => boolean): Column[] {
  const wanted = header.sample.filter((cells) => isWanted?.(cells));
  const rows = wanted.length > 2 ? wanted : header.sample;
  const isYear = (_: string, at: number): boolean =>
    mostly(rows, (cells) => DATE_PARTS.test(cells.slice(at, at + 3).join(' ')));
  const year = header.line === 0 ? header.names.findIndex(isYear) : -1;
  return header.names.map((name, index) => {
    const part = year < 0 ? undefined : ['year', 'month', 'day'][index - year];
    const sample = rows.flatMap((cells) => withoutPointZero(cells[index]) || []);
    const figures = sample.filter((cell) => /\d/.test(cell));
    const title = name || `${index + 1}`;
    const words = part ?? wordsOf(name);
    return { index, name, title, words, sample, figures, variety: new Set(figures).size };
  });
}
