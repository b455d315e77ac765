/** A column of a table: its name, its first cells, and all of its cells if it is put to use. */
import { mostly } from '../../core/lists.js';
import { withoutPointZero } from '../cells/numbers.js';
import type { Header } from './header.js';
import { wordsOf } from './names.js';

export type CellTest = RegExp | ((cell: string) => boolean);

/** In a file with no header, columns with these numbers side by side are the parts of a date. */
const DATE_PARTS = /^(19|20)\d\d (0?[1-9]|1[0-2]) [0-3]?\d\b/;
const MAX_LABELS = 20_000;

export class Column {
  constructor(
    readonly index: number,
    readonly name: string,
    /** The name in plain lower-case words. */
    readonly words: string,
    readonly sample: string[],
  ) {}

  readonly title = this.name || `${this.index + 1}`;
  /** The sample's cells that have a digit, which leaves out most notes and units. */
  readonly figures = this.sample.filter((cell) => /\d/.test(cell));
  readonly variety = new Set(this.figures).size;
  readonly cells: string[] = [];
  /** The different cells, until there are too many. Equal cells share one string. */
  readonly labels = new Map<string, string>();
  hasFewLabels = true;

  add(cell = ''): void {
    if (!this.hasFewLabels) {
      this.cells.push(cell);
      return;
    }
    if (!this.labels.has(cell)) this.labels.set(cell, cell);
    this.cells.push(this.labels.get(cell)!);
    this.hasFewLabels = this.labels.size <= MAX_LABELS;
  }

  /** Whether most of the first figures pass a test. */
  holds(test: CellTest): boolean {
    return mostly(this.figures, (cell) => (test instanceof RegExp ? test.test(cell) : test(cell)));
  }
}

/** The sample is of the rows that are wanted, if there are enough of them. */
export function describeColumns(header: Header, isWanted?: (cells: string[]) => boolean): Column[] {
  const wanted = header.sample.filter((cells) => isWanted?.(cells));
  const rows = wanted.length > 2 ? wanted : header.sample;
  const isYear = (_: string, at: number): boolean =>
    mostly(rows, (cells) => DATE_PARTS.test(cells.slice(at, at + 3).join(' ')));
  const year = header.row === 0 ? header.names.findIndex(isYear) : -1;
  return header.names.map((name, at) => {
    const part = year < 0 ? undefined : ['year', 'month', 'day'][at - year];
    const sample = rows.flatMap((cells) => withoutPointZero(cells[at]) || []);
    return new Column(at, name, part ?? wordsOf(name), sample);
  });
}
