/** A linear program as plain data, so that the mathematics need not know who solves it. */

export type Term = [column: number, coefficient: number];

export interface Bounds {
  lower: number;
  upper: number;
}

export interface Row extends Bounds {
  terms: Term[];
}

/** Where branch and bound stops. Its solution is then the best found so far. */
interface SearchLimit {
  seconds?: number;
  /** A limit on the work, counted in the solver's checkpoints. Unlike time, it is reproducible. */
  checkpoints?: number;
  /** A solution counts as optimal if its first objective is within this of the bound. */
  tolerance?: number;
  /** Called at the limit, with how far the first objective may be above its optimum. */
  onReached(gap: number): void;
}

export class LinearProgram {
  readonly columns: Bounds[] = [];
  readonly rows: Row[] = [];
  /** Minimised in turn: each one only breaks the ties of those before it. */
  readonly objectives: Term[][] = [];
  /** The columns that `sum` made, each with its row. They give the solver a starting basis. */
  readonly sums: { column: number; row: number }[] = [];
  /** The columns that `integer` made, each with its value in a feasible starting solution. */
  readonly integerColumns: { column: number; start: number }[] = [];
  searchLimit?: SearchLimit;
  /** Row generation: returns rows that `values` violates. The solver repeats until there are none. */
  missingRows: (values: Float64Array) => Row[] = () => [];

  column(lower = 0, upper = Infinity): number {
    return this.columns.push({ lower, upper }) - 1;
  }

  /** An integer column from 0 to `upper`. All the `start` values together must be feasible. */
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
