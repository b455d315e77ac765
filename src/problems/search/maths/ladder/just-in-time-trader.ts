/**
 * Builds the curve that trades as late as possible, given a level (a limit on the loss) for each
 * range. Trading later earns the same from less stock, so the levels can be met exactly when this
 * curve needs no more stock than there is.
 *
 * Prices v are signed, and m is the worst. P(v) is the gain over m that is *secured* once v is
 * reached:
 *
 *   wanted(v) = rate · v + base − m       from the level or the cap that binds at v
 *   P(v)      = the highest wanted(u) for u ≤ v, and at least 0
 *   stock     = ∫ dP / (v − m) = ∫ P / (v − m)² dv,   from m to ∞
 *
 * The cutting-plane program has a column for each cell's part of the last integral, which is convex
 * in the levels. One pass over the cells takes O(ranges).
 */
import { failedCheck, type Solution } from '../../../../core/guarantee.js';
import type { Goal } from '../../../../core/loss.js';
import type { Cuts } from '../../../../core/optimise/cuts.js';
import {
  expectedLoss,
  type Levels,
  type Limit,
  type RangeTree,
  tighten,
} from '../../../../core/optimise/levels.js';
import {
  bestPrice,
  crossoverPrice,
  freshStart,
  type Market,
  priceMultiple,
  signed,
  type Start,
  worstPrice,
} from '../market.js';
import { type Cell, splitIntoCells } from './cells.js';
import type { Curve, Knot } from './curve.js';

/**
 * Caps are loosened by this much, or rounding error could make the lowest possible cap infeasible.
 */
const CAP_MARGIN = 1e-13;

export class JustInTimeTrader {
  readonly cells: Cell[];
  private readonly floor: number;

  /**
   * The first price at which to trade, just above the worst. Trading at the worst price itself
   * gains nothing, and the logarithm is infinite there.
   */
  private readonly earliest: number;
  private knots?: Knot[];
  private stock = 0;
  /**
   * The line wanted(v). `level` is the index of the level that sets it, or −1 if a cap does. The
   * slopes are the derivatives of `rate` and `base` with respect to that level.
   */
  private rate = 0;
  private base = 0;
  private level = -1;
  private rateSlope = 0;
  private baseSlope = 0;
  /**
   * P so far, the index of the level that set it, and its derivative with respect to that level.
   */
  private secured = 0;
  private securedLevel = -1;
  private securedSlope = 0;
  /**
   * The present cell's part of the integral so far. Its slopes are its derivatives with respect to
   * the cell's own level, and to the level that had set P before the cell began.
   */
  private cellIntegral = 0;
  private ownLevel = -1;
  private ownSlope = 0;
  private earlierSlope = 0;

  constructor(
    private readonly market: Market,
    private readonly tree: RangeTree,
    private readonly goal: Goal,
    private readonly start: Start = freshStart(market),
  ) {
    this.cells = splitIntoCells(market, tree);
    this.floor = signed(market, worstPrice(market));

    const size = Math.abs(this.floor) || market.maxPrice - market.minPrice;
    this.earliest = this.floor + 2 * Number.EPSILON * size;
  }

  findCuts(point: Levels, cuts: Cuts): void {
    const first = this.tree.spans.length;
    let total = this.start.traded;
    for (let at = first; at < point.length; at++) total += point[at]!;
    if (total > 1) {
      for (let at = first; at < point.length; at++) cuts.term(at, -1);
      cuts.addIfViolated(total - 1);
    }
    this.integrateCells(point, CAP_MARGIN, cuts);
  }

  fits(levels: Levels, margin = CAP_MARGIN): boolean {
    this.integrateCells(levels, margin);
    return this.stock <= 1;
  }

  /**
   * Builds the curve for the levels. If rounding error makes it need more stock than there is, the
   * levels are raised slightly, in place, until it fits.
   */
  solution(levels: Levels): Solution<Curve> {
    for (let margin = CAP_MARGIN; margin < 1e-3; margin *= 4) {
      for (let at = 0; at < this.tree.spans.length; at++) levels[at]! *= 1 + margin;
      if (!this.fits(levels, Math.min(margin, 5e-11))) continue;
      const knots: Knot[] = [];
      this.knots = knots;
      this.integrateCells(levels, Math.min(margin, 5e-11));
      this.addKnot(signed(this.market, bestPrice(this.market)), 1, 0);
      return { policy: knots, claimed: expectedLoss(this.goal, this.tree, levels) };
    }
    throw failedCheck('it needs more stock than there is');
  }

  /**
   * Passes over the cells from the worst price to the best, adding up the stock. With `cuts`, it
   * adds a tangent for each cell whose column is below its true part of the integral.
   */
  private integrateCells(levels: Levels, margin: number, cuts?: Cuts): void {
    const { cells, floor } = this;
    const { best, traded } = this.start;
    this.stock = traded;
    this.secured = 0;
    this.securedSlope = 0;
    this.securedLevel = -1;
    for (let at = 0; at < cells.length; at++) {
      const { lower, upper, limit } = cells[at]!;
      tighten(limit, this.goal, levels, margin);
      const earlierLevel = this.securedLevel;
      this.cellIntegral = 0;
      this.ownSlope = 0;
      this.earlierSlope = 0;
      this.ownLevel = limit.level;
      if (lower < best) this.catchUp(limit, lower, Math.min(upper, best));
      const from = Math.max(lower, best);
      const crossover = crossoverPrice(this.market, limit);
      if (from < crossover && crossover < upper) {
        this.followWantedLine(limit, from, crossover);
        this.followWantedLine(limit, crossover, upper);
      } else if (from <= upper) {
        this.followWantedLine(limit, from, upper);
      }
      // P stays as it is past the best price.
      if (at === cells.length - 1) this.addFlatStretch(1 / (upper - floor));

      const column = this.tree.spans.length + at;
      if (!cuts || this.cellIntegral <= levels[column]!) continue;
      cuts
        .term(column, 1)
        .term(this.ownLevel, -this.ownSlope)
        .term(earlierLevel, -this.earlierSlope);
      cuts.addIfViolated(this.cellIntegral - levels[column]!);
    }
  }

  /** Sets wanted(v) by the ratio or by the shortfall, whichever asks for more at `price`. */
  private setWantedLine({ ratio, shortfall, level }: Limit, price: number): void {
    const share = priceMultiple(this.market, ratio);
    const isByRatio = ratio < Infinity && share * price >= price - shortfall;
    this.level = isByRatio === (this.goal.objective === 'ratio') ? level : -1;
    if (isByRatio) {
      this.rate = share;
      this.base = 0 - this.start.gained;
      this.rateSlope = this.market.side === 'sell' ? -share * share : 1;
      this.baseSlope = 0;
    } else {
      this.rate = 1;
      this.base = -shortfall - this.start.gained;
      this.rateSlope = 0;
      this.baseSlope = -this.goal.scale;
    }
  }

  private wantedAt(price: number): number {
    return this.rate * price - this.floor + this.base;
  }

  /**
   * Handles prices below the best one seen so far. The loss there is measured against that best
   * price, so all of wanted(best) must be secured in one jump at `lower`.
   */
  private catchUp(limit: Limit, lower: number, upper: number): void {
    const { floor } = this;
    if (lower === floor) return;
    const { best } = this.start;
    this.setWantedLine(limit, best);
    if (this.wantedAt(best) > this.secured) {
      this.stock += (this.wantedAt(best) - this.secured) / (lower - floor);
      this.addKnot(lower, this.stock, 0);
      this.secure(best);
    }
    this.addFlatStretch((upper - lower) / (upper - floor) / (lower - floor));
  }

  /**
   * Handles prices above the best one seen so far. P is flat until wanted(v) reaches it, at
   * `start`. From there P follows wanted(v), and the stock grows by
   *
   *   rate · ln((upper − m) / (start − m))
   */
  private followWantedLine(limit: Limit, lower: number, upper: number): void {
    this.setWantedLine(limit, (lower + upper) / 2);
    const { floor, secured, rate, base } = this;
    const isAhead = this.wantedAt(upper) <= secured;
    const meeting = (floor + (secured - base)) / rate;
    const start = isAhead ? upper : Math.max(lower, Math.min(upper, meeting), this.earliest);
    const gain = start - floor;
    if (secured > 0) this.addFlatStretch((start - lower) / gain / (lower - floor));
    if (isAhead || start > upper) return;

    const run = Math.log1p((upper - start) / gain);
    this.stock += Math.max(0, this.wantedAt(start) - secured) / gain;
    if (upper > start) this.addKnot(start, this.stock, rate);
    this.stock += rate * run;
    this.addKnot(upper, this.stock, 0);

    const weight = (upper - start) / gain / (upper - floor);
    this.cellIntegral += rate * run + this.wantedAt(floor) * weight;
    if (this.level >= 0) {
      this.ownSlope += this.rateSlope * (run + floor * weight) + this.baseSlope * weight;
    }
    this.secure(upper);
  }

  private secure(price: number): void {
    this.secured = this.wantedAt(price);
    this.securedLevel = this.level;
    this.securedSlope = this.rateSlope * price + this.baseSlope;
  }

  /** Adds a stretch on which P is flat. `weight` is its ∫ dv / (v − m)². */
  private addFlatStretch(weight: number): void {
    this.cellIntegral += this.secured * weight;
    if (this.securedLevel < 0) return;
    if (this.securedLevel === this.ownLevel) this.ownSlope += this.securedSlope * weight;
    else this.earlierSlope += this.securedSlope * weight;
  }

  private addKnot(signedPrice: number, fraction: number, rate: number): void {
    if (!this.knots) return;
    const price = signed(this.market, signedPrice);
    if (this.knots.at(-1)?.price === price) this.knots.pop();
    this.knots.push({ price, fraction, rate });
  }
}
