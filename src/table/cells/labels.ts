/** Stores a column of labels in two bytes a row, and gives up if too many cells differ. */
import type { Column } from '../header/columns.js';

const MAX_LABELS = 20_000;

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
