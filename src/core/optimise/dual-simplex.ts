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

/** Ratios this close tie in the ratio test. */
const TIE = 1e-9;
/** The largest relative duality gap at which a point counts as optimal. */
const DUALITY_GAP = 1e-6;
/** About what it costs to test one cut, in multiplications. */
const PRICING_WORK = 8;
/** More pivots than this for each column, with no new cut, mean that rounding has made them cycle. */
const MOST_PIVOTS = 10;
/** Most solves end within this many cuts, and testing their old ones would cost more than it saves. */
const SHORT_SOLVE = 600;

export class Basis {
  readonly point: Float64Array;
  /** The multiplications that the solve may still spend. */
  workLeft = 0;
  /** The cut in each place of the basis, or −1 for the lower bound of that place's column. */
  private readonly tight: Int32Array;
  /** The tableau. Each edge has n + 2 entries: its columns, their weighted sum and their plain sum. */
  private readonly edges: Float64Array;
  /** The entries of an edge that the ratio test compares, in lexicographic order. */
  private readonly costs: Int32Array;
  private readonly gains: Float64Array;
  /** The nonzero entries of the pivot edge. */
  private readonly nonzeros: Int32Array;
  private lowest: readonly number[] = [];
  private weights: readonly number[] = [];
  private noise = 0;
  private pivotsLeft = 0;

  constructor(
    private readonly size: number,
    private readonly cuts: Cuts,
  ) {
    this.point = new Float64Array(size);
    this.gains = new Float64Array(size);
    this.tight = new Int32Array(size);
    this.nonzeros = new Int32Array(size + 2);
    this.edges = new Float64Array(size * (size + 2));
    this.costs = Int32Array.of(size, 0, 0, size + 1);
  }

  reset(lowest: readonly number[], { weights, tieBreaks }: RangeTree, noise: number): void {
    this.lowest = lowest;
    this.weights = weights;
    this.noise = noise;
    this.costs.set(tieBreaks, 1);
    this.startFromBounds();
  }

  /**
   * Pivots until no cut is violated. False if it gets stuck, or the work runs out. In a long solve,
   * cuts that have left the basis count too: without them the point zigzags, and its bound stalls.
   */
  reoptimise(firstNew: number): boolean {
    const { cuts } = this;
    this.pivotsLeft = MOST_PIVOTS * this.size;
    const isShort = cuts.count <= SHORT_SOLVE;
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

  /** Sheds the tableau's rounding, by solving for the cuts of this basis alone from the first one. */
  rebuild(): void {
    const tight = [...this.tight].filter((cut) => cut >= 0);
    this.startFromBounds();
    this.pivotsLeft = MOST_PIVOTS * this.size;
    this.enter(tight);
  }

  /** Checks the duality gap against the cuts themselves. The edges' costs are the dual values. */
  isOptimal(): boolean {
    const { size, point, cuts, lowest, weights, gains: residual } = this;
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
    for (let column = 0, edge = 0; column < size; column++, edge += size + 2) {
      this.point[column] = lowest[column]!;
      this.tight[column] = -1;
      edges[edge + column] = edges[edge + size + 1] = 1;
      if (column < weights.length) edges[edge + size] = weights[column]!;
    }
  }

  /** Pivots some cuts in, the deepest first, until none is violated. False if it gets stuck. */
  private enter(candidates: readonly number[]): boolean {
    while (this.pivotsLeft-- > 0 && this.workLeft > 0) {
      let deepest = -1;
      let most = 0;
      for (const cut of candidates) {
        const depth = this.cuts.depth(cut);
        if (depth <= most) continue;
        deepest = cut;
        most = depth;
      }
      this.workLeft -= PRICING_WORK * candidates.length;
      if (deepest < 0) return true;
      if (!this.pivot(deepest)) break;
    }
    return false;
  }

  /** Brings a violated cut into the basis. False if no edge leads to it. */
  private pivot(cut: number): boolean {
    const { edges, gains, point, nonzeros, size, noise, cuts, tight } = this;
    const leaving = this.ratioTest(cut);
    if (leaving < 0) return false;
    if (tight[leaving]! >= 0) cuts.inBasis[tight[leaving]!] = 0;
    cuts.inBasis[cut] = 1;
    tight[leaving] = cut;

    const excess = cuts.violation(cut);
    const pivot = leaving * (size + 2);
    const stretch = 1 / gains[leaving]!;
    let count = 0;
    for (let at = 0; at < size + 2; at++) {
      if (edges[pivot + at] === 0) continue;
      edges[pivot + at]! *= stretch;
      if (at < size) point[at]! += excess * edges[pivot + at]!;
      nonzeros[count++] = at;
    }
    gains[leaving] = 0;
    for (let each = 0, edge = 0; each < size; each++, edge += size + 2) {
      const gain = gains[each]!;
      if (gain === 0) continue;
      this.workLeft -= count;
      const cost = edges[edge + size]!;
      for (let index = 0; index < count; index++) {
        const at = nonzeros[index]!;
        const before = edges[edge + at]!;
        const after = before - gain * edges[pivot + at]!;
        edges[edge + at] = Math.abs(after) > Math.abs(before) * noise ? after : 0;
      }
      if (edges[edge + size]! <= 2 * TIE * cost) edges[edge + size] = 0;
    }
    return true;
  }

  private ratioTest(cut: number): number {
    const { edges, gains, size, noise } = this;
    const { columns, slopes, starts } = this.cuts;
    const from = starts[cut]!;
    const to = starts[cut + 1]!;
    let leaving = -1;
    this.workLeft -= size * (to - from + PRICING_WORK);
    for (let each = 0, edge = 0; each < size; each++, edge += size + 2) {
      let gain = 0;
      let gross = 0;
      for (let at = from; at < to; at++) {
        const term = slopes[at]! * edges[edge + columns[at]!]!;
        gain += term;
        gross += Math.abs(term);
      }
      gains[each] = Math.abs(gain) > gross * noise ? gain : 0;
      if (gains[each]! > 0 && (leaving < 0 || this.hasLowerRatio(each, leaving))) leaving = each;
    }
    return leaving;
  }

  private hasLowerRatio(a: number, b: number): boolean {
    const { edges, gains, costs, size } = this;
    for (let index = 0; index < costs.length; index++) {
      const mine = edges[a * (size + 2) + costs[index]!]! * gains[b]!;
      const theirs = edges[b * (size + 2) + costs[index]!]! * gains[a]!;
      if (Math.abs(mine - theirs) > TIE * Math.abs(mine)) return mine < theirs;
    }
    return gains[a]! > gains[b]!;
  }
}
