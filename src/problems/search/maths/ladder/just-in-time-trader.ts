/**
 * Builds the curve that trades as late as possible, given a level (a limit on the loss) for each
 * range. Trading later earns the same from less stock, so the levels can be met exactly when this
 * curve needs no more stock than there is. With P(v) the gain over the worst price m that must be
 * secured at the price v,
 *
 *   stock = ∫ dP / (v − m) = ∫ P / (v − m)² dv,   from m to ∞
 *
 * The first integral gives the curve. The cutting-plane program has a column for each cell's part of
 * the second, which is convex in the levels. One pass over the cells takes O(ranges).
 */
import { failedCheck, type Solution } from '../../../../core/guarantee.js';
import type { Goal } from '../../../../core/loss.js';
import type { Cuts } from '../../../../core/optimise/cuts.js';
import {
  CAP_MARGIN,
  expectedLoss,
  type Levels,
  type RangeTree,
  tighten,
} from '../../../../core/optimise/levels.js';
import { bestPrice, freshStart, type Market, signed, type Start, worstPrice } from '../market.js';
import { type Cell, splitIntoCells } from './cells.js';
import type { Curve, Knot } from './curve.js';
import { type Piece, SecuredGain } from './secured-gain.js';

export class JustInTimeTrader {
  readonly cells: Cell[];
  private readonly floor: number;

  constructor(
    private readonly market: Market,
    private readonly tree: RangeTree,
    private readonly goal: Goal,
    private readonly start: Start = freshStart(market),
  ) {
    this.cells = splitIntoCells(market, tree);
    this.floor = signed(market, worstPrice(market));
  }

  /** The columns must sum to at most the stock, and each must reach its cell's part of the integral. */
  findCuts(point: Levels, cuts: Cuts): void {
    const { floor } = this;
    const first = this.tree.spans.length;
    let total = this.start.traded;
    for (let column = first; column < point.length; column++) {
      total += point[column]!;
      cuts.term(column, -1);
    }
    cuts.addIfViolated(total - 1);

    this.piecesByCell(point, CAP_MARGIN).forEach((pieces, cell) => {
      let integral = 0;
      for (const piece of pieces) {
        const { from, to, line } = piece;
        const run = this.logRun(piece);
        // The piece's ∫ dv / (v − m)².
        const weight = (to === Infinity ? 1 : (to - from) / (to - floor)) / (from - floor);
        integral += line.rate * run + line.intercept * weight;
        cuts.term(line.level, -line.rateSlope * (run + floor * weight) - line.baseSlope * weight);
      }
      cuts.term(first + cell, 1).addIfViolated(integral - point[first + cell]!);
    });
  }

  /** The curve for these levels, or undefined if it needs more stock than there is. */
  curveFor(levels: Levels, margin = CAP_MARGIN): Curve | undefined {
    const { market } = this;
    const knots: Knot[] = [];
    const addKnot = (price: number, fraction: number, rate: number): void => {
      if (knots.at(-1)?.price === price) knots.pop();
      knots.push({ price, fraction, rate });
    };
    let stock = this.start.traded;
    for (const pieces of this.piecesByCell(levels, margin)) {
      for (const piece of pieces) {
        const { from, to, jump, line } = piece;
        stock += jump / (from - this.floor);
        if (jump > 0 || line.rate > 0) addKnot(signed(market, from), stock, line.rate);
        stock += line.rate * this.logRun(piece);
        if (line.rate > 0) addKnot(signed(market, to), stock, 0);
      }
    }
    addKnot(bestPrice(market), 1, 0);
    return stock <= 1 ? knots : undefined;
  }

  /** If rounding error makes the curve need too much stock, the levels are raised slightly, in place. */
  solution(levels: Levels): Solution<Curve> {
    for (let margin = CAP_MARGIN; margin < 1e-3; margin *= 4) {
      for (let at = 0; at < this.tree.spans.length; at++) levels[at]! *= 1 + margin;
      const policy = this.curveFor(levels, Math.min(margin, 5e-11));
      if (policy) return { policy, claimed: expectedLoss(this.goal, this.tree, levels) };
    }
    throw failedCheck('it needs more stock than there is');
  }

  private piecesByCell(levels: Levels, margin: number): Piece[][] {
    const gain = new SecuredGain(this.market, this.goal, this.start);
    return this.cells.map((cell, at) => {
      tighten(cell.limit, this.goal, levels, margin);
      return gain.cross(cell, at === this.cells.length - 1);
    });
  }

  /** The piece's ∫ dv / (v − m), or 0 where P is flat and nothing is traded. */
  private logRun({ from, to, line }: Piece): number {
    return line.rate > 0 ? Math.log1p((to - from) / (from - this.floor)) : 0;
  }
}
