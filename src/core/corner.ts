/** A point where n planes cross, and the step of the dual simplex method that moves it. O(n²) a step. */

/** The condition that the sum of `slopes` × their columns is at least `bound`. */
export interface Cut {
  columns: number[];
  slopes: number[];
  bound: number;
  /** The size of its terms, and by how much it may be missed. */
  size: number;
  slack: number;
}

/** Costs this close count as a tie. */
const TIE = 1e-9;
/** How far above the proven lower bound a corner's weighted sum may be, relatively. */
const PROOF_GAP = 1e-6;

export class Corner {
  readonly point: number[];
  private readonly size: number;
  /** The cut that is each plane. None for one of the first, which hold a column at its lowest. */
  private readonly planes: (Cut | undefined)[];
  /**
   * For each plane, the edge that leaves it and keeps to the others: how that moves every column,
   * then the weighted sum, and then the plain sum, which settles all remaining ties.
   */
  private readonly edges: Float64Array;
  /** The places in an edge that say what it costs, in the order that they count. */
  private readonly costs: number[];
  /** How fast each edge approaches the cut in hand, and the places that the chosen one moves. */
  private readonly gains: number[];
  private readonly moved: number[];

  /** It starts with every column at its lowest, which is the optimum if nothing else binds. */
  constructor(
    private readonly lowest: readonly number[],
    private readonly weights: readonly number[],
    tieBreaks: readonly number[],
    private readonly noise: number,
  ) {
    const size = (this.size = lowest.length);
    this.point = lowest.slice();
    this.gains = lowest.slice();
    this.moved = [];
    this.planes = lowest.map(() => undefined);
    this.costs = [size, ...tieBreaks, size + 1];
    this.edges = zeros(size * (size + 2));
    for (let column = 0; column < size; column++) {
      const edge = column * (size + 2);
      this.edges[edge + column] = this.edges[edge + size + 1] = 1;
      if (column < weights.length) this.edges[edge + size] = weights[column]!;
    }
  }

  excessOf({ columns, slopes, bound }: Cut): number {
    let excess = bound;
    for (let at = 0; at < columns.length; at++) excess -= slopes[at]! * this.point[columns[at]!]!;
    return excess;
  }

  /** Slides along the cheapest edge to the cut, which takes that plane's place. False if none leads there. */
  meet(cut: Cut): boolean {
    const { edges, gains, point, moved, size, noise } = this;
    const chosen = this.cheapestEdge(cut);
    if (chosen < 0) return false;
    this.planes[chosen] = cut;

    const excess = this.excessOf(cut);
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
  isProven(): boolean {
    const { size, point, weights } = this;
    const residual = point.map((_, column) => weights[column] ?? 0);
    let gap = 0;
    this.planes.forEach((plane, at) => {
      const multiplier = this.edges[at * (size + 2) + size]!;
      const { columns, slopes } = plane ?? { columns: [at], slopes: [1] };
      columns.forEach((column, term) => (residual[column]! -= multiplier * slopes[term]!));
      gap += multiplier * Math.abs(plane ? this.excessOf(plane) : point[at]! - this.lowest[at]!);
    });
    residual.forEach((left, column) => (gap += Math.abs(left) * Math.max(1, point[column]!)));
    return gap <= PROOF_GAP * weights.reduce((total, weight, at) => total + weight * point[at]!, 0);
  }

  private cheapestEdge({ columns, slopes }: Cut): number {
    const { edges, gains, size, noise } = this;
    let chosen = -1;
    for (let each = 0, edge = 0; each < size; each++, edge += size + 2) {
      let gain = 0;
      let gross = 0;
      for (let at = 0; at < columns.length; at++) {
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

let scratch = new Float64Array(0);

/** Allocating a typed array costs as much as a small solve, so the one corner in use borrows this. */
function zeros(length: number): Float64Array {
  if (scratch.length < length) scratch = new Float64Array(length);
  return scratch.fill(0, 0, length);
}
