/**
 * The conditions on a policy at a plain price, cell by cell, and the policy that meets them by buying
 * as early as it may. No loop over days. docs/mathematics.md derives it; its symbols are
 *
 *   B     breakEven
 *   S(t)  `renting`: the probability of not owning after day t
 *   R(t)  `rent`: the expected rent paid up to day t
 *
 * A horizon of N days costs R(N) + B·(1 − S(N)). Each cell has a column for S and for R at its end.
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
import { type DayPolicy, growthOf, normalisePolicy, type Run } from '../policy.js';

/** The horizons after one edge of the ranges and up to the next. The break-even is an edge too. */
interface Cell extends Span {
  /** For all of them, and for the last, on which further ranges may begin. */
  inside: Limit;
  end: Limit;
}

/** Where buying at the limit has got to, with the slopes of S and R in the first R and in the level. */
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
  /** Nobody rents on through a cell of B days past the break-even, so only the first ones have columns. */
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

  findCuts(point: Levels, cuts: Cuts): void {
    const { cells, breakEven, daysRented } = this;
    // The columns and values of S and R before the cell. R's column is in units of B, from today.
    let rentingWas = -1;
    let rentWas = -1;
    let renting = 1;
    let rent = daysRented;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at]!;
      const { upper } = cell;
      const last = tighten(cell.end, this.goal, point, MARGIN);
      if (at >= this.openCells) {
        const excess = rent + breakEven - this.mostFor(last, upper);
        if (excess > 0) {
          cuts
            .term(rentWas, -breakEven)
            .term(last.level, this.slopeAt(last, upper))
            .missedBy(excess);
        }
        continue;
      }

      const rentingIs = this.tree.spans.length + 2 * at;
      const rentIs = rentingIs + 1;
      const left = point[rentingIs]!;
      const paid = point[rentIs]! * breakEven + daysRented;
      if (left > renting) {
        cuts
          .term(rentingWas, 1)
          .term(rentingIs, -1)
          .missedBy(left - renting);
      }
      const dearer = paid + breakEven * (1 - left) - this.mostFor(last, upper);
      if (dearer > 0) {
        cuts
          .term(rentIs, -breakEven)
          .term(rentingIs, breakEven)
          .term(last.level, this.slopeAt(last, upper))
          .missedBy(dearer);
      }

      const { level } = tighten(cell.inside, this.goal, point, MARGIN);
      const end = this.buyAtLimit(cell, rent, left);
      const waiting = upper - end.day;
      const unpaid = end.rent + waiting * left - paid;
      if (unpaid > 0) {
        cuts
          .term(rentIs, breakEven)
          .term(rentWas, -end.rentByRent * breakEven)
          .term(rentingIs, -waiting)
          .term(level, -end.rentByLevel)
          .missedBy(unpaid);
      }
      if (waiting === 0 && end.renting > left) {
        cuts
          .term(rentingIs, 1)
          .term(rentWas, -end.rentingByRent * breakEven)
          .term(level, -end.rentingByLevel)
          .missedBy(end.renting - left);
      }
      rentingWas = rentingIs;
      rentWas = rentIs;
      renting = left;
      rent = paid;
    }
  }

  /** For a point that has no cuts. */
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
      const end = this.buyAtLimit(cell, rent, left, (first, last, opening, gap, closing) => {
        buyDownTo(opening, first);
        if (last === first || gap <= 0) return;
        runs.push({
          tier: 0,
          day: first + 1,
          days: last - first,
          probability: gap / (this.breakEven - 1),
        });
        renting = closing;
      });
      if (end.day < cell.upper) buyDownTo(left, end.day + 1);
      rent = end.rent + (cell.upper - end.day) * renting;
    }
    buyDownTo(0, this.cells[this.openCells]!.lower);
    return normalisePolicy(growthOf(this.breakEven), runs);
  }

  private mostFor({ ratio, shortfall }: Limit, days: number): number {
    const best = Math.min(days, this.breakEven);
    return Math.min(ratio * best, best + shortfall);
  }

  /** How much more a horizon may cost for each unit of its cell's level. */
  private slopeAt({ ratio, shortfall }: Limit, days: number): number {
    const best = Math.min(days, this.breakEven);
    const isByRatio = ratio * best <= best + shortfall;
    if (this.goal.objective === 'ratio') return isByRatio ? best : 0;
    return isByRatio ? 0 : this.goal.scale;
  }

  /**
   * Lets each day of a cell below the break-even cost all that it may, until S would fall to `left`.
   * While that limit grows by c a day, c − S grows by B / (B − 1).
   */
  private buyAtLimit(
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
      const most = this.mostFor(limit, first);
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
