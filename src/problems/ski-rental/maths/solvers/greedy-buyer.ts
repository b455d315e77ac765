/**
 * For one rent and one price: the conditions on a policy, cell by cell, and the policy that meets
 * them by buying as early as it may. No loop over days. docs/mathematics.md derives it, with
 *
 *   B     breakEven
 *   S(t)  `renting`: the probability of not owning after day t
 *   R(t)  `rent`: the expected rent paid up to day t
 *
 * A horizon of N days costs R(N) + B·(1 − S(N)), which must be at most cap(N), the most that its
 * ranges' levels allow. The search has a column for each level, and for S and R at each cell's end.
 */
import type { Goal } from '../../../../core/loss.js';
import { sortedUnique } from '../../../../core/numbers.js';
import type { Cuts } from '../../../../core/optimise/cuts.js';
import {
  findLimit,
  type Levels,
  type Limit,
  type RangeTree,
  tighten,
} from '../../../../core/optimise/levels.js';
import type { Span } from '../../../../core/prediction/forecast.js';
import { dailyGrowth, type DayPolicy, normalisePolicy, type Run } from '../policy.js';

/** The horizons after one edge of the ranges and up to the next. The break-even is an edge too. */
interface Cell extends Span {
  /** The limit on all of its horizons, and on the last, where further ranges may begin. */
  inside: Limit;
  end: Limit;
}

/**
 * S and R on the last day of buying at the cap. `xByRent` is the derivative of x by R at the start of
 * the cell, and `xByLevel` by the cell's level. S and its derivatives are NaN if there is no such day.
 */
interface AtCapResult {
  day: number;
  renting: number;
  rentingByRent: number;
  rentingByLevel: number;
  rent: number;
  rentByRent: number;
  rentByLevel: number;
}

export class GreedyBuyer {
  /** The number of cells with columns. All draws have bought in the first cell of B days or more. */
  readonly openCells: number;
  private readonly cells: Cell[] = [];
  private readonly logGrowth: number;

  constructor(
    private readonly breakEven: number,
    private readonly daysRented: number,
    private readonly tree: RangeTree,
    private readonly goal: Goal,
  ) {
    this.logGrowth = -Math.log1p(-1 / breakEven);
    const edges = [Math.ceil(breakEven) - 1];
    for (const { lower, upper } of tree.spans) {
      edges.push(lower > daysRented + 1 ? lower : upper, upper);
    }
    let lower = daysRented + 1;
    for (const upper of sortedUnique(edges)) {
      if (upper < lower) continue;
      const inside = findLimit(tree, { lower, upper });
      const end = findLimit(tree, { lower: upper, upper });
      this.cells.push({ lower, upper, inside, end });
      lower = upper + 1;
    }
    this.openCells = this.cells.findIndex(({ lower, upper }) => upper - lower + 1 >= breakEven);
  }

  /**
   * Cuts off a point by the tangent of each condition that it breaks. Take a cell that ends on day u,
   * with S′ and R′ before it, in which buying at the cap goes on until day t:
   *   (1) S(u) ≤ S′                         a purchase is never undone
   *   (2) R(u) + B·(1 − S(u)) ≤ cap(u)      the last horizon keeps its cap
   *   (3) R(u) ≥ R(t) + (u − t)·S(u)        the rent is at least that of the earliest buyer
   *   (4) S(u) ≥ S(t) if t = u              and so is the share that still rents
   * After the open cells everyone has bought, which leaves R′ + B ≤ cap(u).
   */
  findCuts(point: Levels, cuts: Cuts): void {
    const { cells, breakEven, daysRented } = this;
    // The columns of S′ and R′ (−1 for a constant), then their values. R's column holds (R − daysRented) / B.
    let rentingColumnBefore = -1;
    let rentColumnBefore = -1;
    let renting = 1;
    let rent = daysRented;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at]!;
      const { upper } = cell;
      const last = tighten(cell.end, this.goal, point);
      const slope = this.slopeAt(last, upper);
      if (at >= this.openCells) {
        const excess = rent + breakEven - this.capAt(last, upper);
        if (excess > 0) {
          cuts.term(rentColumnBefore, -breakEven).term(last.level, slope).addIfViolated(excess);
        }
        continue;
      }

      const rentingColumn = this.tree.spans.length + 2 * at;
      const rentColumn = rentingColumn + 1;
      const endRenting = point[rentingColumn]!;
      const endRent = point[rentColumn]! * breakEven + daysRented;
      // Condition (1).
      const rentingRise = endRenting - renting;
      if (rentingRise > 0) {
        cuts.term(rentingColumnBefore, 1).term(rentingColumn, -1).addIfViolated(rentingRise);
      }
      // Condition (2).
      const overCap = endRent + breakEven * (1 - endRenting) - this.capAt(last, upper);
      if (overCap > 0) {
        cuts
          .term(rentColumn, -breakEven)
          .term(rentingColumn, breakEven)
          .term(last.level, slope)
          .addIfViolated(overCap);
      }

      const { level } = tighten(cell.inside, this.goal, point);
      const end = this.buyAtCap(cell, rent, endRenting);
      const waiting = upper - end.day;
      // Condition (3).
      const missingRent = end.rent + waiting * endRenting - endRent;
      if (missingRent > 0) {
        cuts
          .term(rentColumn, breakEven)
          .term(rentColumnBefore, -end.rentByRent * breakEven)
          .term(rentingColumn, -waiting)
          .term(level, -end.rentByLevel)
          .addIfViolated(missingRent);
      }
      // Condition (4).
      if (waiting === 0 && end.renting > endRenting) {
        cuts
          .term(rentingColumn, 1)
          .term(rentColumnBefore, -end.rentingByRent * breakEven)
          .term(level, -end.rentingByLevel)
          .addIfViolated(end.renting - endRenting);
      }
      rentingColumnBefore = rentingColumn;
      rentColumnBefore = rentColumn;
      renting = endRenting;
      rent = endRent;
    }
  }

  /** The policy at a point that breaks no condition: a geometric run while each cap binds. */
  policy(point: Levels): DayPolicy {
    const runs: Run[] = [];
    let renting = 1;
    let rent = this.daysRented;
    const buyDownTo = (endRenting: number, day: number): void => {
      if (endRenting >= renting) return;
      runs.push({ tier: 0, day, days: 1, probability: renting - endRenting });
      renting = endRenting;
    };
    for (let at = 0; at < this.openCells; at++) {
      const cell = this.cells[at]!;
      const endRenting = Math.max(0, point[this.tree.spans.length + 2 * at]!);
      const end = this.buyAtCap(cell, rent, endRenting, (first, last, opening, gap, closing) => {
        buyDownTo(opening, first);
        if (last === first || gap <= 0) return;
        const probability = gap / (this.breakEven - 1);
        runs.push({ tier: 0, day: first + 1, days: last - first, probability });
        renting = closing;
      });
      if (end.day < cell.upper) buyDownTo(endRenting, end.day + 1);
      rent = end.rent + (cell.upper - end.day) * renting;
    }
    buyDownTo(0, this.cells[this.openCells]!.lower);
    return normalisePolicy(dailyGrowth(this.breakEven), runs);
  }

  /** cap(N) = min(ratio·best, best + shortfall), where best = min(N, B). */
  private capAt({ ratio, shortfall }: Limit, days: number): number {
    const best = Math.min(days, this.breakEven);
    return Math.min(ratio * best, best + shortfall);
  }

  /** The derivative of cap(N) by the level. It is 0 where a cap in the other measure is tighter. */
  private slopeAt({ ratio, shortfall }: Limit, days: number): number {
    const best = Math.min(days, this.breakEven);
    const isByRatio = ratio * best <= best + shortfall;
    if (this.goal.objective === 'ratio') return isByRatio ? best : 0;
    return isByRatio ? 0 : this.goal.scale;
  }

  /**
   * Lets each day of a cell below the break-even cost all of its cap, until S falls to `endRenting`.
   * On a run from day f, while the cap grows by c (`capGrowth`) a day, and with g = B / (B − 1):
   *   S(f) = (R(f − 1) + B − cap(f)) / (B − 1)      `opening`
   *   S(t) = c − (c − S(f))·g^(t − f)               c − S(f) is `gap`
   *   R(t) = cap(f) + c·(t − f) − B·(1 − S(t))
   */
  private buyAtCap(
    cell: Cell,
    rent: number,
    endRenting: number,
    onRun?: (first: number, last: number, opening: number, gap: number, closing: number) => void,
  ): AtCapResult {
    const { breakEven, logGrowth } = this;
    const limit = cell.inside;
    const state: AtCapResult = {
      day: cell.lower - 1,
      renting: NaN,
      rentingByRent: NaN,
      rentingByLevel: NaN,
      rent,
      rentByRent: 1,
      rentByLevel: 0,
    };
    while (state.day < cell.upper && cell.lower < breakEven) {
      const first = state.day + 1;
      const firstCap = this.capAt(limit, first);
      const opening = (state.rent + breakEven - firstCap) / (breakEven - 1);
      if (opening <= endRenting) break;
      // Where both measures are limited, the ratio is the tighter up to a day, and then the shortfall.
      const isByRatio = limit.ratio * first <= first + limit.shortfall;
      const capGrowth = isByRatio ? limit.ratio : 1;
      const crossoverDay =
        isByRatio && capGrowth > 1 ? limit.shortfall / (capGrowth - 1) : Infinity;
      const gap = capGrowth - opening;
      const daysToEndRenting =
        gap > 0 ? Math.log1p((opening - endRenting) / gap) / logGrowth : Infinity;
      const last = Math.max(
        first,
        Math.floor(Math.min(cell.upper, crossoverDay, first + daysToEndRenting)),
      );

      const grown = last > first ? Math.expm1((last - first) * logGrowth) : 0;
      const slope = this.slopeAt(limit, first);
      const capGrowthByLevel = isByRatio ? slope / first : 0;
      const byOpening = (1 + grown) / (breakEven - 1);
      state.day = last;
      state.renting = opening - gap * grown;
      state.rentingByRent = byOpening * state.rentByRent;
      state.rentingByLevel = byOpening * (state.rentByLevel - slope) - grown * capGrowthByLevel;
      state.rent = firstCap + capGrowth * (last - first) - breakEven * (1 - state.renting);
      state.rentByRent = breakEven * state.rentingByRent;
      state.rentByLevel =
        slope + capGrowthByLevel * (last - first) + breakEven * state.rentingByLevel;
      onRun?.(first, last, opening, gap, state.renting);
    }
    return state;
  }
}
