/**
 * The curve that trades as late as a level for each range allows. Trading later earns the same from
 * less stock, so the levels can be met exactly when this curve needs no more stock than there is.
 *
 * Prices v are signed, and m is the worst. P(v) is the gain over m that is *secured* once v is reached:
 *
 *   wanted(v) = rate · v + base − m       from the level or the cap that binds at v
 *   P(v)      = the highest wanted(u) for u ≤ v, and at least 0
 *   stock     = ∫ dP / (v − m) = ∫ P / (v − m)² dv,   from m to ∞
 *
 * Each cell has a column for its *part* of the last integral, which is convex in the levels. O(ranges).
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

/** Caps are this much looser, so that float noise cannot put the lowest possible one out of reach. */
const MARGIN = 1e-13;

export class JustInTimeTrader {
  readonly cells: Cell[];
  private readonly floor: number;

  /** Trading at the worst price itself earns nothing, and the logarithm has its pole there. */
  private readonly earliest: number;
  private knots?: Knot[];
  private stock = 0;
  /** The line wanted(v), the level that sets it or −1 for a cap, and its derivatives in that level. */
  private rate = 0;
  private base = 0;
  private level = -1;
  private rateSlope = 0;
  private baseSlope = 0;
  /** P, the level that set it, and its derivative in that level. */
  private secured = 0;
  private securedFor = -1;
  private securedSlope = 0;
  /** The cell's part so far, and its derivatives in the cell's own level and in the one P came with. */
  private part = 0;
  private own = -1;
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
      cuts.missedBy(total - 1);
    }
    this.walk(point, MARGIN, cuts);
  }

  fits(levels: Levels, margin = MARGIN): boolean {
    this.walk(levels, margin);
    return this.stock <= 1;
  }

  /** The curve for some levels. They are raised in place until rounding leaves the stock enough. */
  solution(levels: Levels): Solution<Curve> {
    for (let margin = MARGIN; margin < 1e-3; margin *= 4) {
      for (let at = 0; at < this.tree.spans.length; at++) levels[at]! *= 1 + margin;
      if (!this.fits(levels, Math.min(margin, 5e-11))) continue;
      const knots: Knot[] = (this.knots = []);
      this.walk(levels, Math.min(margin, 5e-11));
      this.addKnot(signed(this.market, bestPrice(this.market)), 1, 0);
      return { policy: knots, claimed: expectedLoss(this.goal, this.tree, levels) };
    }
    throw failedCheck('it needs more stock than there is');
  }

  private walk(levels: Levels, margin: number, cuts?: Cuts): void {
    const { cells, floor } = this;
    const { best, traded } = this.start;
    this.stock = traded;
    this.secured = this.securedSlope = 0;
    this.securedFor = -1;
    for (let at = 0; at < cells.length; at++) {
      const { lower, upper, limit } = cells[at]!;
      tighten(limit, this.goal, levels, margin);
      const earlier = this.securedFor;
      this.part = this.ownSlope = this.earlierSlope = 0;
      this.own = limit.level;
      if (lower < best) this.catchUp(limit, lower, Math.min(upper, best));
      const from = Math.max(lower, best);
      const turn = crossoverPrice(this.market, limit);
      if (from < turn && turn < upper) {
        this.follow(limit, from, turn);
        this.follow(limit, turn, upper);
      } else if (from <= upper) this.follow(limit, from, upper);
      // P stays as it is past the best price.
      if (at === cells.length - 1) this.hold(1 / (upper - floor));

      const column = this.tree.spans.length + at;
      if (!cuts || this.part <= levels[column]!) continue;
      cuts.term(column, 1).term(this.own, -this.ownSlope).term(earlier, -this.earlierSlope);
      cuts.missedBy(this.part - levels[column]!);
    }
  }

  /** Sets wanted(v) by the ratio or by the shortfall, whichever asks for more at `price`. */
  private aim({ ratio, shortfall, level }: Limit, price: number): void {
    const share = priceMultiple(this.market, ratio);
    const isByRatio = ratio < Infinity && share * price >= price - shortfall;
    this.level = isByRatio === (this.goal.objective === 'ratio') ? level : -1;
    this.rate = isByRatio ? share : 1;
    this.base = (isByRatio ? 0 : -shortfall) - this.start.gained;
    this.rateSlope = !isByRatio ? 0 : this.market.side === 'sell' ? -share * share : 1;
    this.baseSlope = isByRatio ? 0 : -this.goal.scale;
  }

  private wantedAt(price: number): number {
    return this.rate * price - this.floor + this.base;
  }

  /** Below the best price so far, the loss is against that price, so wanted(best) is due at once. */
  private catchUp(limit: Limit, lower: number, upper: number): void {
    const { floor } = this;
    if (lower === floor) return;
    const { best } = this.start;
    this.aim(limit, best);
    if (this.wantedAt(best) > this.secured) {
      this.stock += (this.wantedAt(best) - this.secured) / (lower - floor);
      this.addKnot(lower, this.stock, 0);
      this.secure(best);
    }
    this.hold((upper - lower) / (upper - floor) / (lower - floor));
  }

  /** P is flat until wanted(v) meets it. From there the stock grows by rate · ln(gain at upper / gain). */
  private follow(limit: Limit, lower: number, upper: number): void {
    this.aim(limit, (lower + upper) / 2);
    const { floor, secured, rate, base } = this;
    const isAhead = this.wantedAt(upper) <= secured;
    const meeting = (floor + (secured - base)) / rate;
    const start = isAhead ? upper : Math.max(lower, Math.min(upper, meeting), this.earliest);
    const gain = start - floor;
    if (secured > 0) this.hold((start - lower) / gain / (lower - floor));
    if (isAhead || start > upper) return;

    const run = Math.log1p((upper - start) / gain);
    this.stock += Math.max(0, this.wantedAt(start) - secured) / gain;
    if (upper > start) this.addKnot(start, this.stock, rate);
    this.stock += rate * run;
    this.addKnot(upper, this.stock, 0);

    const weight = (upper - start) / gain / (upper - floor);
    this.part += rate * run + this.wantedAt(floor) * weight;
    if (this.level >= 0) {
      this.ownSlope += this.rateSlope * (run + floor * weight) + this.baseSlope * weight;
    }
    this.secure(upper);
  }

  private secure(price: number): void {
    this.secured = this.wantedAt(price);
    this.securedFor = this.level;
    this.securedSlope = this.rateSlope * price + this.baseSlope;
  }

  /** Adds a stretch on which P is flat. `weight` is its ∫ dv / (v − m)². */
  private hold(weight: number): void {
    this.part += this.secured * weight;
    if (this.securedFor < 0) return;
    if (this.securedFor === this.own) this.ownSlope += this.securedSlope * weight;
    else this.earlierSlope += this.securedSlope * weight;
  }

  private addKnot(place: number, fraction: number, rate: number): void {
    if (!this.knots) return;
    const price = signed(this.market, place);
    if (this.knots.at(-1)?.price === price) this.knots.pop();
    this.knots.push({ price, fraction, rate });
  }
}
