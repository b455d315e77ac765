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

export class Basis {
  readonly point: Float64Array;
  /** The cut in each place of the basis, or −1 for the lower bound of that place's column. */
  private readonly tight: Int32Array;
  /** The tableau. Each edge has n + 2 entries: its columns, their weighted sum and their plain sum. */
  private readonly edges: Float64Array;
  /** The entries of an edge that the ratio test compares, in lexicographic order. */
  private readonly costs: Int32Array;
  private readonly gains: Float64Array;
  /** The nonzero entries of the pivot edge. */
  private readonly nonzeros: Int32Array;
  private noise = 0;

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

  /** Puts every column at its lowest, which is the optimum if nothing else binds. */
  reset(lowest: readonly number[], { weights, tieBreaks }: RangeTree, noise: number): void {
    const { size, edges } = this;
    this.noise = noise;
    this.costs[1] = tieBreaks[0];
    this.costs[2] = tieBreaks[1];
    edges.fill(0);
    for (let column = 0, edge = 0; column < size; column++, edge += size + 2) {
      this.point[column] = lowest[column]!;
      this.tight[column] = -1;
      edges[edge + column] = edges[edge + size + 1] = 1;
      if (column < weights.length) edges[edge + size] = weights[column]!;
    }
  }

  /** Brings a violated cut into the basis. False if no edge leads to it, so that it is infeasible. */
  pivot(cut: number): boolean {
    const { edges, gains, point, nonzeros, size, noise } = this;
    const leaving = this.ratioTest(cut);
    if (leaving < 0) return false;
    this.tight[leaving] = cut;

    const excess = this.cuts.violation(cut);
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

  /** Checks the duality gap against the cuts themselves. The edges' costs are the dual values. */
  isOptimal(lowest: readonly number[], { weights }: RangeTree): boolean {
    const { size, point, cuts, gains: residual } = this;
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

  private ratioTest(cut: number): number {
    const { edges, gains, size, noise } = this;
    const { columns, slopes, starts } = this.cuts;
    const from = starts[cut]!;
    const to = starts[cut + 1]!;
    let leaving = -1;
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
