/** Both are relative to the sum of the absolute values of the terms involved. */
export interface Tolerances {
  /** A coefficient smaller than this is left over from cancellation, and is set to 0. */
  zero: number;
  /** A cut that is violated by less than this counts as satisfied. */
  feasibility: number;
}

/**
 * The cuts of one solve, as the rows of a sparse matrix (compressed sparse row format). A cut is
 * Σ slope × column ≥ bound. To add one, call `term` for each column and then `addIfViolated`.
 */
export class Cuts {
  /** The terms of cut c are from `starts[c]` to `starts[c + 1]`. */
  readonly starts = [0];
  readonly columns: number[] = [];
  readonly slopes: number[] = [];
  readonly bounds: number[] = [];
  /** Each cut's Σ |slope| × max(1, column), the scale against which its violation is measured. */
  readonly sizes: number[] = [];
  /** How far each cut may be off, from the rounding of its bound and the slopes that were set to 0. */
  readonly errors: number[] = [];
  /** The violation up to which each cut counts as satisfied. */
  private readonly allowedViolations: number[] = [];
  /** 1 for a cut that is in the basis, so that only rounding can violate it. */
  readonly inBasis: number[] = [];
  count = 0;
  /** A new cut whose depth (violation / size) is below this is dropped. */
  minDepth = 0;
  /** A violation is tolerated if raising the cut's levels by this share would remove it. */
  precision = 0;
  private termCount = 0;

  /** The simplex moves `point` in place. Its first `levelCount` columns are levels. */
  constructor(
    readonly point: Float64Array,
    private readonly levelCount: number,
    readonly tolerances: Tolerances,
  ) {}

  /** Adds a term to the cut that is being built. Column −1 stands for a constant, and is ignored. */
  term(column: number, slope: number): this {
    if (column < 0) return this;
    this.columns[this.termCount] = column;
    this.slopes[this.termCount] = slope;
    this.termCount++;
    return this;
  }

  /** Ends the cut, which `point` violates by `excess`. It is dropped if that is within tolerance. */
  addIfViolated(excess: number): void {
    const { columns, slopes, point, count, tolerances } = this;
    const start = this.starts[count]!;
    if (excess <= 0) return this.discardTerms();
    let size = 0;
    for (let at = start; at < this.termCount; at++) {
      size += Math.abs(slopes[at]!) * Math.max(1, point[columns[at]!]!);
    }
    let bound = excess;
    let error = Number.EPSILON * excess;
    let levelSensitivity = 0;
    for (let at = start; at < this.termCount; at++) {
      const value = point[columns[at]!]!;
      // Pivoting on a slope that is only rounding error would move the point far and lose precision.
      const magnitude = Math.abs(slopes[at]!) * Math.max(1, value);
      if (magnitude < size * tolerances.zero) {
        error += magnitude;
        slopes[at] = 0;
      }
      bound += slopes[at]! * value;
      if (columns[at]! < this.levelCount) levelSensitivity += Math.abs(slopes[at]! * value);
    }
    const allowedViolation =
      size * tolerances.feasibility + Math.min(levelSensitivity, 1) * this.precision;
    if (!(excess > allowedViolation) || excess < this.minDepth * size) return this.discardTerms();
    this.bounds[count] = bound;
    this.sizes[count] = size;
    this.errors[count] = error;
    this.allowedViolations[count] = allowedViolation;
    this.inBasis[count] = 0;
    this.count++;
    this.starts[this.count] = this.termCount;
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
    // Half the threshold in `addIfViolated`, so that a cut just added still counts despite rounding.
    return violation > this.allowedViolations[cut]! / 2 ? violation / this.sizes[cut]! : 0;
  }

  /** Removes the cuts from `first` on, and returns the greatest depth among them. */
  removeFrom(first: number): number {
    let deepest = 0;
    for (let cut = first; cut < this.count; cut++) deepest = Math.max(deepest, this.depth(cut));
    this.count = first;
    this.discardTerms();
    return deepest;
  }

  /** Drops the terms after the last finished cut. */
  private discardTerms(): void {
    this.termCount = this.starts[this.count]!;
  }
}
