/** A point where n planes cross, and the step of the dual simplex method that moves it. O(n²) a step. */
import type { Cuts } from './cuts.js';
import type { RangeTree } from './levels.js';

/** Costs this close count as a tie. */
const TIE = 1e-9;
/** How far above the proven lower bound a corner's weighted sum may be, relatively. */
const PROOF_GAP = 1e-6;

/** One is kept for each number of columns that is in common use, and reset for each solve. */
export class Corner {
  readonly point: Float64Array;
  /** The cut that is each plane, or −1 for one of the first, which hold a column at its lowest. */
  private readonly planes: Int32Array;
  /**
   * For each plane, the edge that leaves it and keeps to the others: how that moves every column,
   * then the weighted sum, and then the plain sum, which settles all remaining ties.
   */
  private readonly edges: Float64Array;
  /** The places in an edge that say what it costs, in the order that they count. */
  private readonly costs: Int32Array;
  /** How fast each edge approaches the cut in hand, and the places that the chosen one moves. */
  private readonly gains: Float64Array;
  private readonly moved: Int32Array;
  private noise = 0;

  constructor(
    private readonly size: number,
    private readonly cuts: Cuts,
  ) {
    this.point = new Float64Array(size);
    this.gains = new Float64Array(size);
    this.planes = new Int32Array(size);
    this.moved = new Int32Array(size + 2);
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
      this.planes[column] = -1;
      edges[edge + column] = edges[edge + size + 1] = 1;
      if (column < weights.length) edges[edge + size] = weights[column]!;
    }
  }

  /** Slides along the cheapest edge to the cut, which takes that plane's place. False if none leads there. */
  meet(cut: number): boolean {
    const { edges, gains, point, moved, size, noise } = this;
    const chosen = this.cheapestEdge(cut);
    if (chosen < 0) return false;
    this.planes[chosen] = cut;

    const excess = this.cuts.excessOf(cut);
    const pivot = chosen * (size + 2);
    const stretch = 1 / gains[chosen]!;
    let count = 0;
    for (let at = 0; at < size + 2; at++) {
      if (edges[pivot + at] === 0) continue;
      edges[pivot + at]! *= stretch;
      if (at < size) point[at]! += excess * edges[pivot + at]!;
      moved[count++] = at;
    }
    gains[chosen] = 0;
    for (let each = 0, edge = 0; each < size; each++, edge += size + 2) {
      const gain = gains[each]!;
      if (gain === 0) continue;
      const cost = edges[edge + size]!;
      for (let index = 0; index < count; index++) {
        const at = moved[index]!;
        const before = edges[edge + at]!;
        const after = before - gain * edges[pivot + at]!;
        edges[edge + at] = Math.abs(after) > Math.abs(before) * noise ? after : 0;
      }
      if (edges[edge + size]! <= 2 * TIE * cost) edges[edge + size] = 0;
    }
    return true;
  }

  /**
   * The edges' costs are multipliers for the planes. If those add up to the weights, and the point is
   * on the planes, then no point that meets them has a lower weighted sum.
   */
  isProven(lowest: readonly number[], { weights }: RangeTree): boolean {
    const { size, point, cuts, gains: residual } = this;
    let gap = 0;
    let total = 0;
    for (let column = 0; column < size; column++) {
      residual[column] = column < weights.length ? weights[column]! : 0;
      total += residual[column]! * point[column]!;
    }
    for (let plane = 0; plane < size; plane++) {
      const cut = this.planes[plane]!;
      const multiplier = this.edges[plane * (size + 2) + size]!;
      gap += multiplier * Math.abs(cut < 0 ? point[plane]! - lowest[plane]! : cuts.excessOf(cut));
      if (cut < 0) residual[plane]! -= multiplier;
      else {
        for (let at = cuts.starts[cut]!; at < cuts.starts[cut + 1]!; at++) {
          residual[cuts.columns[at]!]! -= multiplier * cuts.slopes[at]!;
        }
      }
    }
    for (let column = 0; column < size; column++) {
      gap += Math.abs(residual[column]!) * Math.max(1, point[column]!);
    }
    return gap <= PROOF_GAP * total;
  }

  private cheapestEdge(cut: number): number {
    const { edges, gains, size, noise } = this;
    const { columns, slopes, starts } = this.cuts;
    const from = starts[cut]!;
    const to = starts[cut + 1]!;
    let chosen = -1;
    for (let each = 0, edge = 0; each < size; each++, edge += size + 2) {
      let gain = 0;
      let gross = 0;
      for (let at = from; at < to; at++) {
        const term = slopes[at]! * edges[edge + columns[at]!]!;
        gain += term;
        gross += Math.abs(term);
      }
      gains[each] = Math.abs(gain) > gross * noise ? gain : 0;
      if (gains[each]! > 0 && (chosen < 0 || this.isCheaper(each, chosen))) chosen = each;
    }
    return chosen;
  }

  private isCheaper(a: number, b: number): boolean {
    const { edges, gains, costs, size } = this;
    for (let index = 0; index < costs.length; index++) {
      const mine = edges[a * (size + 2) + costs[index]!]! * gains[b]!;
      const theirs = edges[b * (size + 2) + costs[index]!]! * gains[a]!;
      if (Math.abs(mine - theirs) > TIE * Math.abs(mine)) return mine < theirs;
    }
    return gains[a]! > gains[b]!;
  }
}
