/** Describes each column by its name and its first cells. */
import { withoutPointZero } from '../cells/numbers.js';
import type { Header } from './header.js';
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

export function describeColumns({ names }: Header, sample: readonly string[][]): Column[] {
  return names.map((name, index) => {
    const cells = sample.map((row) => withoutPointZero(row[index])).filter(Boolean);
    const figures = cells.filter((cell) => /\d/.test(cell));
    return { index, name, words: wordsOf(name), cells, figures };
  });
}

export function mostly(cells: readonly string[], test: (cell: string) => boolean): boolean {
  return cells.filter(test).length > cells.length / 2;
}
