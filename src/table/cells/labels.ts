/** Stores a column of labels in two bytes a row, and gives up if too many cells differ. */
import { type Column, mostly } from '../header/columns.js';
import { isWord } from '../header/headings.js';

const MAX_LABELS = 20_000;
export const SERIES_NAME =
  /\b(ticker|symbol|isin|pair|region|zone|area|node|hub|location|country|market|commodity|product|instance type|series)( ?(id|name|code))?$/;
const CODE_NAME =
  /\b(id|code|ptid|sku|store|station|permno)$|\b(maturity|expiry|tenor|strike|contract|dst|repeated)\b/;

/** A series may be named by a column of words, or of numbers whose header says they are codes. */
export function mayNameSeries({ words, cells }: Column): boolean {
  const isText = (cell: string): boolean => isWord(cell) || /^\d+\.?\p{L}/u.test(cell);
  return SERIES_NAME.test(words) || CODE_NAME.test(words) || mostly(cells, isText);
}

export class Labels {
  private readonly idOf = new Map<string, number>();
  private ids = new Uint16Array(1024);
  private count = 0;

  constructor(readonly column: Column) {}

  /** The labels in order of first appearance, or none if there were too many. */
  get names(): string[] {
    return this.idOf.size > MAX_LABELS ? [] : [...this.idOf.keys()];
  }

  add(cells: readonly string[]): void {
    if (this.idOf.size > MAX_LABELS) return;
    const cell = cells[this.column.index] ?? '';
    if (!this.idOf.has(cell)) this.idOf.set(cell, this.idOf.size);
    if (this.count === this.ids.length) {
      const full = this.ids;
      this.ids = new Uint16Array(2 * full.length);
      this.ids.set(full);
    }
    this.ids[this.count++] = this.idOf.get(cell)!;
  }

  /** The place in `names` of a row's label. */
  idAt(at: number): number {
    return this.ids[at]!;
  }
}
