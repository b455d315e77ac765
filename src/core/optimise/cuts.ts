/**
 * The cuts of one solve. A cut is the condition that a sum of slopes × columns is at least a bound.
 * They live in flat arrays that every solve reuses, because allocating them cost more than solving.
 */
export class Cuts {
  /** The terms of cut c are from `starts[c]` to `starts[c + 1]`. */
  starts = new Int32Array(256);
  columns = new Int32Array(256);
  slopes = new Float64Array(256);
  bounds = new Float64Array(256);
  /** The size of each cut's terms, and by how much it may be missed. */
  sizes = new Float64Array(256);
  slacks = new Float64Array(256);
  count = 0;
  /** A cut may be missed by what this share of its levels would make up, up to this much. */
  precision = 0;
  private terms = 0;
  private point: Float64Array = new Float64Array(0);
  private levels = 0;
  private noise = 0;
  private rounding = 0;

  /** `point` is where cuts are found, and its first columns are `levels`. */
  reset(point: Float64Array, levels: number, { noise, rounding }: Tolerances): void {
    this.count = this.terms = 0;
    this.point = point;
    this.levels = levels;
    this.noise = noise;
    this.rounding = rounding;
  }

  /** Says how much a rise in a column helps the cut in hand. A negative column is a constant. */
  term(column: number, slope: number): this {
    if (column < 0) return this;
    if (this.terms + 1 >= this.columns.length) this.grow();
    this.columns[this.terms] = column;
    this.slopes[this.terms++] = slope;
    return this;
  }

  /** Ends the cut in hand, and keeps it if the point misses it by more than its slack. */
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
      // A trace of a slope would send the corner far away, and its way back would lose digits.
      if (Math.abs(slopes[at]!) * Math.max(1, value) < size * this.noise) slopes[at] = 0;
      bound += slopes[at]! * value;
      if (columns[at]! < this.levels) leverage += Math.abs(slopes[at]! * value);
    }
    const slack = size * this.rounding + Math.min(leverage, 1) * this.precision;
    if (!(excess > slack)) {
      this.terms = start;
      return;
    }
    if (count + 2 >= this.starts.length) this.grow();
    this.bounds[count] = bound;
    this.sizes[count] = size;
    this.slacks[count] = slack;
    this.starts[++this.count] = this.terms;
  }

  /** By how much the point misses a cut now. */
  excessOf(cut: number): number {
    let excess = this.bounds[cut]!;
    for (let at = this.starts[cut]!; at < this.starts[cut + 1]!; at++) {
      excess -= this.slopes[at]! * this.point[this.columns[at]!]!;
    }
    return excess;
  }

  private grow(): void {
    const doubled = <Numbers extends Int32Array | Float64Array>(
      old: Numbers,
      Kind: new (length: number) => Numbers,
    ): Numbers => {
      const larger = new Kind(2 * old.length);
      larger.set(old);
      return larger;
    };
    this.starts = doubled(this.starts, Int32Array);
    this.columns = doubled(this.columns, Int32Array);
    this.slopes = doubled(this.slopes, Float64Array);
    this.bounds = doubled(this.bounds, Float64Array);
    this.sizes = doubled(this.sizes, Float64Array);
    this.slacks = doubled(this.slacks, Float64Array);
  }
}

/** Below which share of its terms a difference is noise, and by which share a cut may be missed. */
export interface Tolerances {
  noise: number;
  rounding: number;
}
