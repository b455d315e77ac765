/** Describes each column by its name and its first cells. */
import { withoutPointZero } from '../cells/numbers.js';
import type { Header } from './headings.js';
import { wordsOf } from './names.js';

export interface Column {
  index: number;
  name: string;
  /** The name in plain lower-case words. */
  words: string;
  /** The column's first cells that are not empty. */
  cells: string[];
  /** The cells that have a digit, which leaves out most notes and units. */
  figures: string[];
}

/** In a file with no header, columns with these numbers side by side are the parts of a date. */
const DATE_PARTS = /^(19|20)\d\d (0?[1-9]|1[0-2]) [0-3]?\d\b/;

export function describeColumns({ names, row }: Header, sample: readonly string[][]): Column[] {
  const isYearAt = (at: number): boolean =>
    mostly(
      sample.map((cells) => cells.slice(at, at + 3).join(' ')),
      (text) => DATE_PARTS.test(text),
    );
  const year = row === 0 ? names.findIndex((_, at) => isYearAt(at)) : -1;
  return names.map((name, index) => {
    const part = year < 0 ? undefined : ['year', 'month', 'day'][index - year];
    const cells = sample.map((each) => withoutPointZero(each[index])).filter(Boolean);
    const figures = cells.filter((cell) => /\d/.test(cell));
    return { index, name, words: part ?? wordsOf(name), cells, figures };
  });
}

export function mostly<Cell>(cells: readonly Cell[], test: (cell: Cell) => boolean): boolean {
  return cells.filter(test).length > cells.length / 2;
}
