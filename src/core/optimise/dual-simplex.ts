/**
 * The dual simplex method on a dense tableau, at O(n²) a pivot. The *basis* is n constraints that are
 * tight at the point. Edge j is column j of their inverse: it leaves constraint j, and keeps the rest
 * tight. To bring in a cut a · x ≥ b, with costs c:
 *
 *   gain(j) = a · edge(j)
 *   p       = the j with the lowest c · edge(j) / gain(j), among gain(j) > 0     (the ratio test)
 *   edge(p) ← edge(p) / gain(p),   x ← x + (b − a · x) edge(p),   edge(j) ← edge(j) − gain(j) edge(p)
 */
import type { Cuts } from './cuts.js';
import type { RangeTree } from './levels.js';

/** Ratios within this relative difference tie in the ratio test, and the next objective decides. */
const RATIO_TEST_TOLERANCE = 1e-9;
/** The largest relative duality gap at which a point counts as optimal. */
const DUALITY_GAP = 1e-6;
/** The approximate cost of testing one cut for violation, in multiplications. */
const PRICING_WORK = 8;
/** More pivots than this for each column, with no new cut, mean that rounding has made them cycle. */
const MAX_PIVOTS_PER_COLUMN = 10;
/** Up to this many cuts, only new ones are tested: retesting old ones costs more than it saves. */
const SHORT_SOLVE_CUTS = 600;

export class Basis {
  /** The number of columns, n. */
  private readonly size: number;
  private readonly point: Float64Array;
  /** The cut in each place of the basis, or −1 for the lower bound of that place's column. */
  private readonly tight: Int32Array;
  /** The tableau. Each edge has n + 2 entries: its columns, their weighted sum and their plain sum. */
  private readonly edges: Float64Array;
  /**
   * The entries of an edge that the ratio test compares, in lexicographic order: the weighted sum,
   * the two levels that break ties, and the plain sum.
   */
  private readonly costEntries: number[];
  /** gain(j) of each edge, for the cut that is entering. */
  private readonly gains: Float64Array;
  /** The indexes of the nonzero entries of the pivot edge. */
  private readonly nonzeros: Int32Array;
  private readonly weights: readonly number[];
  private readonly zeroTolerance: number;
  private pivotsLeft = 0;

  /** `workLeft` is the number of multiplications that the solve may still spend. */
  constructor(
    private readonly cuts: Cuts,
    private readonly lowest: readonly number[],
    { weights, tieBreaks }: RangeTree,
    public workLeft: number,
  ) {
    const size = lowest.length;
    this.size = size;
    this.point = cuts.point;
    this.weights = weights;
    this.zeroTolerance = cuts.tolerances.zero;
    this.gains = new Float64Array(size);
    this.tight = new Int32Array(size);
    this.nonzeros = new Int32Array(size + 2);
    this.edges = new Float64Array(size * (size + 2));
    this.costEntries = [size, ...tieBreaks, size + 1];
    this.startFromBounds();
  }

  /**
   * Pivots until no cut is violated. False if it gets stuck, or the work runs out. In a long solve,
   * cuts that have left the basis count too: without them the point zigzags, and its bound stalls.
   */
  reoptimise(firstNew: number): boolean {
    const { cuts } = this;
    this.pivotsLeft = MAX_PIVOTS_PER_COLUMN * this.size;
    const isShort = cuts.count <= SHORT_SOLVE_CUTS;
    for (let first = firstNew; this.workLeft > 0; first = 0) {
      const candidates: number[] = [];
      for (let cut = first; cut < cuts.count; cut++) {
        if (isShort || cuts.depth(cut) > 0) candidates.push(cut);
      }
      this.workLeft -= PRICING_WORK * cuts.count;
      if (candidates.length === 0) return true;
      if (!this.enter(candidates)) return false;
      if (isShort) return true;
    }
    return false;
  }

  /** Clears accumulated rounding error: restarts from the bounds, and re-enters the basis's cuts. */
  rebuild(): void {
    const tight = [...this.tight].filter((cut) => cut >= 0);
    this.startFromBounds();
    this.pivotsLeft = MAX_PIVOTS_PER_COLUMN * this.size;
    this.enter(tight);
  }

  /** Checks the duality gap against the cuts themselves. The edges' costs are the dual values. */
  isOptimal(): boolean {
    const { size, point, cuts, lowest, weights } = this;
    // The objective minus Σ dual × constraint, which is 0 in every column if the duals are exact.
    const residual = new Float64Array(size);
    let gap = 0;
    let total = 0;
    for (let column = 0; column < size; column++) {
      residual[column] = column < weights.length ? weights[column]! : 0;
      total += residual[column]! * point[column]!;
    }
    for (let place = 0; place < size; place++) {
      const cut = this.tight[place]!;
      const dual = this.edges[place * (size + 2) + size]!;
      gap += dual * Math.abs(cut < 0 ? point[place]! - lowest[place]! : cuts.violation(cut));
      if (cut < 0) residual[place]! -= dual;
      else {
        // A cut that was made at a very distant point is inexact, and may exclude the optimum.
        gap += dual * cuts.errors[cut]!;
        for (let at = cuts.starts[cut]!; at < cuts.starts[cut + 1]!; at++) {
          residual[cuts.columns[at]!]! -= dual * cuts.slopes[at]!;
        }
      }
    }
    for (let column = 0; column < size; column++) {
      gap += Math.abs(residual[column]!) * Math.max(1, point[column]!);
    }
    return gap <= DUALITY_GAP * total;
  }

  /** Puts every column at its lowest, which is the optimum if nothing else binds. */
  private startFromBounds(): void {
    const { size, edges, lowest, weights, cuts } = this;

    cuts.inBasis.fill(0, 0, cuts.count);
    edges.fill(0);
    for (let column = 0; column < size; column++) {
      const edge = column * (size + 2);
      this.point[column] = lowest[column]!;
      this.tight[column] = -1;
      edges[edge + column] = 1;
      edges[edge + size + 1] = 1;
      if (column < weights.length) edges[edge + size] = weights[column]!;
    }
  }

  /** Pivots on the most violated candidate until none is violated. False if it gets stuck. */
  private enter(candidates: readonly number[]): boolean {
    while (this.pivotsLeft > 0 && this.workLeft > 0) {
      this.pivotsLeft--;
      let deepest = -1;
      let maxDepth = 0;
      for (const cut of candidates) {
        const depth = this.cuts.depth(cut);
        if (depth <= maxDepth) continue;
        deepest = cut;
        maxDepth = depth;
      }
      this.workLeft -= PRICING_WORK * candidates.length;
      if (deepest < 0) return true;
      if (!this.pivot(deepest)) break;
    }
    return false;
  }

  /** Brings a violated cut into the basis. False if no edge leads to it. */
  private pivot(cut: number): boolean {
    const { edges, gains, point, nonzeros, size, zeroTolerance, cuts, tight } = this;
    const leaving = this.ratioTest(cut);
    if (leaving < 0) return false;
    if (tight[leaving]! >= 0) cuts.inBasis[tight[leaving]!] = 0;
    cuts.inBasis[cut] = 1;
    tight[leaving] = cut;

    const excess = cuts.violation(cut);
    const pivot = leaving * (size + 2);
    const scale = 1 / gains[leaving]!;
    let count = 0;
    for (let at = 0; at < size + 2; at++) {
      if (edges[pivot + at] === 0) continue;
      edges[pivot + at]! *= scale;
      if (at < size) point[at]! += excess * edges[pivot + at]!;
      nonzeros[count] = at;
      count++;
    }
    gains[leaving] = 0;
    for (let place = 0; place < size; place++) {
      const edge = place * (size + 2);
      const gain = gains[place]!;
      if (gain === 0) continue;
      this.workLeft -= count;
      const cost = edges[edge + size]!;
      for (let index = 0; index < count; index++) {
        const at = nonzeros[index]!;
        const before = edges[edge + at]!;
        const after = before - gain * edges[pivot + at]!;
        edges[edge + at] = Math.abs(after) > Math.abs(before) * zeroTolerance ? after : 0;
      }
      // An edge that tied in the ratio test now costs 0, apart from rounding error.
      if (edges[edge + size]! <= 2 * RATIO_TEST_TOLERANCE * cost) edges[edge + size] = 0;
    }
    return true;
  }

  /** Fills `gains`, and returns the place that leaves the basis, or −1 if no gain is positive. */
  private ratioTest(cut: number): number {
    const { edges, gains, size, zeroTolerance } = this;
    const { columns, slopes, starts } = this.cuts;
    const from = starts[cut]!;
    const to = starts[cut + 1]!;
    let leaving = -1;
    this.workLeft -= size * (to - from + PRICING_WORK);
    for (let place = 0; place < size; place++) {
      const edge = place * (size + 2);
      let gain = 0;
      let magnitude = 0;
      for (let at = from; at < to; at++) {
        const term = slopes[at]! * edges[edge + columns[at]!]!;
        gain += term;
        magnitude += Math.abs(term);
      }
      gains[place] = Math.abs(gain) > magnitude * zeroTolerance ? gain : 0;
      if (gains[place]! > 0 && (leaving < 0 || this.hasLowerRatio(place, leaving))) leaving = place;
    }
    return leaving;
  }

  /** Compares cost / gain by cross-multiplying. A full tie goes to the larger, more stable pivot. */
  private hasLowerRatio(a: number, b: number): boolean {
    const { edges, gains, costEntries, size } = this;
    for (const entry of costEntries) {
      const ratioA = edges[a * (size + 2) + entry]! * gains[b]!;
      const ratioB = edges[b * (size + 2) + entry]! * gains[a]!;
      if (Math.abs(ratioA - ratioB) > RATIO_TEST_TOLERANCE * Math.abs(ratioA)) {
        return ratioA < ratioB;
      }
    }
    return gains[a]! > gains[b]!;
  }
}
