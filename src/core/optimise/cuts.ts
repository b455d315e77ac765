/**
 * The cuts of one solve, as the rows of a sparse matrix. A cut is Σ slope × column ≥ bound.
 * Every solve reuses the arrays, because allocating them cost more than solving.
 */
export class Cuts {
  /** The terms of cut c are from `starts[c]` to `starts[c + 1]`. */
  readonly starts = [0];
  readonly columns: number[] = [];
  readonly slopes: number[] = [];
  readonly bounds: number[] = [];
  /** Each cut's Σ |slope × column|, and the violation that it tolerates. */
  readonly sizes: number[] = [];
  readonly slacks: number[] = [];
  /** 1 for a cut that is in the basis, so that only rounding can violate it. */
  readonly inBasis: number[] = [];
  count = 0;
  /** A new cut that is shallower than this is dropped. */
  leastDepth = 0;
  /** A violation is tolerated if raising the cut's levels by this share would mend it. */
  precision = 0;
  private terms = 0;
  private point: Float64Array = new Float64Array(0);
  private levels = 0;
  private noise = 0;
  private rounding = 0;

  /** Cuts are tangents at `point`, whose first `levels` columns are levels. */
  reset(point: Float64Array, levels: number, { noise, rounding }: Tolerances): void {
    this.count = this.terms = 0;
    this.point = point;
    this.levels = levels;
    this.noise = noise;
    this.rounding = rounding;
  }

  /** Adds a term to the cut that is being built. A column of −1 is a constant, and needs none. */
  term(column: number, slope: number): this {
    if (column < 0) return this;
    this.columns[this.terms] = column;
    this.slopes[this.terms++] = slope;
    return this;
  }

  /** Ends the cut, which `point` violates by `excess`. It is dropped if that is within tolerance. */
  missedBy(excess: number): void {
    const { columns, slopes, point, count } = this;
    const start = this.starts[count]!;
    let size = 0;
    for (let at = start; at < this.terms; at++) {
      size += Math.abs(slopes[at]!) * Math.max(1, point[columns[at]!]!);
    }
    let bound = excess;
    let leverage = 0;
    for (let at = start; at < this.terms; at++) {
      const value = point[columns[at]!]!;
      // A pivot on a slope that is only noise would send the point far away, and lose its digits.
      if (Math.abs(slopes[at]!) * Math.max(1, value) < size * this.noise) slopes[at] = 0;
      bound += slopes[at]! * value;
      if (columns[at]! < this.levels) leverage += Math.abs(slopes[at]! * value);
    }
    const slack = size * this.rounding + Math.min(leverage, 1) * this.precision;
    if (!(excess > slack) || excess < this.leastDepth * size) {
      this.terms = start;
      return;
    }
    this.bounds[count] = bound;
    this.sizes[count] = size;
    this.slacks[count] = slack;
    this.inBasis[count] = 0;
    this.starts[++this.count] = this.terms;
  }

  /** The cut's violation at the present point: bound − Σ slope × column. */
  violation(cut: number): number {
    let excess = this.bounds[cut]!;
    for (let at = this.starts[cut]!; at < this.starts[cut + 1]!; at++) {
      excess -= this.slopes[at]! * this.point[this.columns[at]!]!;
    }
    return excess;
  }

  /** The violation as a share of the cut's size, or 0 if the cut needs no pivot. */
  depth(cut: number): number {
    const violation = this.inBasis[cut] ? 0 : this.violation(cut);
    // Half the slack, so that rounding cannot hide here a cut that was just found.
    return violation > this.slacks[cut]! / 2 ? violation / this.sizes[cut]! : 0;
  }

  /** Takes back the cuts from `first` on, and returns the depth of the deepest. */
  withdraw(first: number): number {
    let deepest = 0;
    while (this.count > first) deepest = Math.max(deepest, this.depth(--this.count));
    this.terms = this.starts[first]!;
    return deepest;
  }
}

/** As shares of a sum's terms: the result that counts as 0, and the violation that counts as none. */
export interface Tolerances {
  noise: number;
  rounding: number;
}
