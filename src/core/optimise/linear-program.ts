/** A linear program as plain data, so that the mathematics need not know who solves it. */

export type Term = [column: number, coefficient: number];

export interface Bounds {
  lower: number;
  upper: number;
}

export interface Row extends Bounds {
  terms: Term[];
}

export interface TimeLimit {
  seconds: number;
  /** Called if time runs out, so that the solution is only the best that was found. */
  onReached(): void;
}

export class LinearProgram {
  readonly columns: Bounds[] = [];
  readonly rows: Row[] = [];
  /** Minimised in turn: each one only breaks the ties of those before it. */
  readonly objectives: Term[][] = [];
  /** The columns that `sum` made, each with its row. Together they are a basis to start from. */
  readonly sums: { column: number; row: number }[] = [];
  /** The columns that `integer` made, each with its value in a solution to start from. */
  readonly integerColumns: { column: number; start: number }[] = [];
  /** Bounds the search for the values of the whole-number columns. */
  timeLimit?: TimeLimit;
  /** Rows that a solution turns out to need. Asked until there are none. */
  missingRows: (values: Float64Array) => Row[] = () => [];

  column(lower = 0, upper = Infinity): number {
    return this.columns.push({ lower, upper }) - 1;
  }

  /** A whole number from 0 to `upper`. All the `start` values together must allow a solution. */
  integer(upper: number, start: number): number {
    const column = this.column(0, upper);
    this.integerColumns.push({ column, start });
    return column;
  }

  /** A column that equals the sum of `terms`. */
  sum(terms: Term[], lower = -Infinity, upper = Infinity): number {
    const column = this.column(lower, upper);
    this.sums.push({ column, row: this.rows.length });
    this.exactly(0, ...terms, [column, -1]);
    return column;
  }

  atMost(upper: number, ...terms: Term[]): void {
    this.rows.push({ terms, lower: -Infinity, upper });
  }

  exactly(value: number, ...terms: Term[]): void {
    this.rows.push({ terms, lower: value, upper: value });
  }
}

export function sumTerms(terms: readonly Term[], values: Float64Array): number {
  let total = 0;
  for (const [column, coefficient] of terms) total += coefficient * values[column]!;
  return total;
}

/** Returns every column's value at an optimum, or throws. */
export type ProgramSolver = (program: LinearProgram) => Float64Array;
