/** A linear programme as plain data, so that the mathematics need not know who solves it. */

export type Term = [column: number, coefficient: number];

export interface Bounds {
  lower: number;
  upper: number;
}

export interface Row extends Bounds {
  terms: Term[];
}

export class Programme {
  readonly columns: Bounds[] = [];
  readonly rows: Row[] = [];
  /** Minimised in turn: each one only breaks the ties of those before it. */
  readonly objectives: Term[][] = [];
  /** Rows that a solution of the first objective turns out to need. Asked until there are none. */
  missingRows: (values: Float64Array) => Row[] = () => [];

  column(lower = 0, upper = Infinity): number {
    return this.columns.push({ lower, upper }) - 1;
  }

  atMost(upper: number, ...terms: Term[]): void {
    this.rows.push({ terms, lower: -Infinity, upper });
  }

  exactly(value: number, ...terms: Term[]): void {
    this.rows.push({ terms, lower: value, upper: value });
  }
}

/** Returns every column's value at an optimum, or throws. */
export type ProgrammeSolver = (programme: Programme) => Float64Array;
