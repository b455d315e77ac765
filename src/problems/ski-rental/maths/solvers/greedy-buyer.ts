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

/** S and R on the last day of buying at the cap, with their derivatives by the opening R and the level. */
class Progress {
  day = 0;
  renting = NaN;
  rent = NaN;
  rentingByRent = NaN;
  rentingByLevel = NaN;
  rentByRent = NaN;
  rentByLevel = NaN;
}

/** Caps are this much looser, so that float noise cannot put the lowest possible one out of reach. */
const MARGIN = 1e-13;

export class GreedyBuyer {
  /** How many cells have columns: all before the first cell that lasts B days, which nobody rents through. */
  readonly openCells: number;
  private readonly cells: Cell[] = [];
  private readonly logGrowth: number;
  private readonly progress = new Progress();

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
    let rentingBefore = -1;
    let rentBefore = -1;
    let renting = 1;
    let rent = daysRented;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at]!;
      const { upper } = cell;
      const last = tighten(cell.end, this.goal, point, MARGIN);
      const slope = this.slopeAt(last, upper);
      if (at >= this.openCells) {
        const excess = rent + breakEven - this.capAt(last, upper);
        if (excess > 0) cuts.term(rentBefore, -breakEven).term(last.level, slope).missedBy(excess);
        continue;
      }

      const rentingAfter = this.tree.spans.length + 2 * at;
      const rentAfter = rentingAfter + 1;
      const left = point[rentingAfter]!;
      const paid = point[rentAfter]! * breakEven + daysRented;
      const undone = left - renting;
      if (undone > 0) cuts.term(rentingBefore, 1).term(rentingAfter, -1).missedBy(undone);
      const dearer = paid + breakEven * (1 - left) - this.capAt(last, upper);
      if (dearer > 0) {
        cuts
          .term(rentAfter, -breakEven)
          .term(rentingAfter, breakEven)
          .term(last.level, slope)
          .missedBy(dearer);
      }

      const { level } = tighten(cell.inside, this.goal, point, MARGIN);
      const end = this.buyAtCap(cell, rent, left);
      const waiting = upper - end.day;
      const unpaid = end.rent + waiting * left - paid;
      if (unpaid > 0) {
        cuts
          .term(rentAfter, breakEven)
          .term(rentBefore, -end.rentByRent * breakEven)
          .term(rentingAfter, -waiting)
          .term(level, -end.rentByLevel)
          .missedBy(unpaid);
      }
      if (waiting === 0 && end.renting > left) {
        cuts
          .term(rentingAfter, 1)
          .term(rentBefore, -end.rentingByRent * breakEven)
          .term(level, -end.rentingByLevel)
          .missedBy(end.renting - left);
      }
      rentingBefore = rentingAfter;
      rentBefore = rentAfter;
      renting = left;
      rent = paid;
    }
  }

  /** The policy at a point that breaks no condition: a geometric run while each cap binds. */
  policy(point: Levels): DayPolicy {
    const runs: Run[] = [];
    let [renting, rent] = [1, this.daysRented];
    const buyDownTo = (left: number, day: number): void => {
      if (left >= renting) return;
      runs.push({ tier: 0, day, days: 1, probability: renting - left });
      renting = left;
    };
    for (let at = 0; at < this.openCells; at++) {
      const cell = this.cells[at]!;
      const left = Math.max(0, point[this.tree.spans.length + 2 * at]!);
      const end = this.buyAtCap(cell, rent, left, (first, last, opening, gap, closing) => {
        buyDownTo(opening, first);
        if (last === first || gap <= 0) return;
        const probability = gap / (this.breakEven - 1);
        runs.push({ tier: 0, day: first + 1, days: last - first, probability });
        renting = closing;
      });
      if (end.day < cell.upper) buyDownTo(left, end.day + 1);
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
   * Lets each day of a cell below the break-even cost all of its cap, until S would fall to `left`.
   * On a run from day f, while the cap grows by c (`pace`) a day, and with g = B / (B − 1):
   *   S(f) = (R(f − 1) + B − cap(f)) / (B − 1)      `opening`
   *   S(t) = c − (c − S(f))·g^(t − f)               c − S(f) is `gap`
   *   R(t) = cap(f) + c·(t − f) − B·(1 − S(t))
   */
  private buyAtCap(
    cell: Cell,
    rent: number,
    left: number,
    onRun?: (first: number, last: number, opening: number, gap: number, closing: number) => void,
  ): Progress {
    const { breakEven, logGrowth } = this;
    const limit = cell.inside;
    const now = this.progress;
    now.day = cell.lower - 1;
    now.rent = rent;
    now.rentByRent = 1;
    now.rentByLevel = 0;
    while (now.day < cell.upper && cell.lower < breakEven) {
      const first = now.day + 1;
      const most = this.capAt(limit, first);
      const opening = (now.rent + breakEven - most) / (breakEven - 1);
      if (opening <= left) break;
      // Where both measures are limited, the ratio is the tighter up to a day, and then the shortfall.
      const isByRatio = limit.ratio * first <= first + limit.shortfall;
      const pace = isByRatio ? limit.ratio : 1;
      const turn = isByRatio && pace > 1 ? limit.shortfall / (pace - 1) : Infinity;
      const gap = pace - opening;
      const untilLeft = gap > 0 ? Math.log1p((opening - left) / gap) / logGrowth : Infinity;
      const last = Math.max(first, Math.floor(Math.min(cell.upper, turn, first + untilLeft)));

      const grown = last > first ? Math.expm1((last - first) * logGrowth) : 0;
      const slope = this.slopeAt(limit, first);
      const paceByLevel = isByRatio ? slope / first : 0;
      const byOpening = (1 + grown) / (breakEven - 1);
      now.day = last;
      now.renting = opening - gap * grown;
      now.rentingByRent = byOpening * now.rentByRent;
      now.rentingByLevel = byOpening * (now.rentByLevel - slope) - grown * paceByLevel;
      now.rent = most + pace * (last - first) - breakEven * (1 - now.renting);
      now.rentByRent = breakEven * now.rentingByRent;
      now.rentByLevel = slope + paceByLevel * (last - first) + breakEven * now.rentingByLevel;
      onRun?.(first, last, opening, gap, now.renting);
    }
    return now;
  }
}
