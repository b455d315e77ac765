/**
 * The curve that trades as late as a level for each range allows. Trading later earns the same from
 * less stock, so the levels can be met exactly when this curve needs no more stock than there is.
 * O(ranges) with no grid; docs/mathematics.md derives it.
 */
import type { Cuts } from '../cuts.js';
import { failedCheck, type Solution } from '../guarantee.js';
import { expectedLoss, type Layout, type Levels, type Limit, tighten } from '../levels.js';
import type { Goal } from '../loss.js';
import { type Cell, cellsOf } from './cells.js';
import type { Curve, Knot } from './curve.js';
import { bestPrice, type Market, shareOf, signed, worstPrice } from './market.js';

/** Caps are this much looser, so that float noise cannot put the lowest possible one out of reach. */
const MARGIN = 1e-13;

/**
 * Prices are signed, and counted from the worst one, as *gains*, so that a narrow market keeps its
 * digits. With P the average gain secured, the stock needed is ∫ P / gain² over all gains, and each
 * cell has a column for its part of that.
 */
export class LatestTrader {
  readonly cells: Cell[];
  private readonly floor: number;
  /** Trading at the worst price itself earns nothing, and the logarithm has its pole there. */
  private readonly earliest: number;
  private knots?: Knot[];
  private stock = 0;
  /** P, the level that asked for it, and its slope in that level. */
  private secured = 0;
  private securedFor = -1;
  private securedSlope = 0;
  /** The cell's part so far, and its slopes in the cell's own level and in the one that came before. */
  private part = 0;
  private own = -1;
  private ownSlope = 0;
  private earlierSlope = 0;

  constructor(
    private readonly market: Market,
    private readonly layout: Layout,
    private readonly goal: Goal,
  ) {
    this.cells = cellsOf(market, layout);
    this.floor = signed(market, worstPrice(market));
    const size = Math.abs(this.floor) || market.maxPrice - market.minPrice;
    this.earliest = this.floor + 2 * Number.EPSILON * size;
  }

  findCuts(point: Levels, cuts: Cuts): void {
    const first = this.layout.spans.length;
    let total = 0;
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

  /** Eases levels that are possible but for rounding, in place, and gives their curve. */
  solution(levels: Levels): Solution<Curve> {
    for (let margin = MARGIN; margin < 1e-3; margin *= 4) {
      for (let at = 0; at < this.layout.spans.length; at++) levels[at]! *= 1 + margin;
      if (!this.fits(levels, Math.min(margin, 5e-11))) continue;
      const knots: Knot[] = (this.knots = []);
      this.walk(levels, Math.min(margin, 5e-11));
      this.addKnot(signed(this.market, bestPrice(this.market)), 1, 0);
      return { policy: knots, claimed: expectedLoss(this.goal, this.layout, levels) };
    }
    throw failedCheck('it needs more stock than there is');
  }

  private walk(levels: Levels, margin: number, cuts?: Cuts): void {
    const { cells, floor } = this;
    this.stock = this.secured = this.securedSlope = 0;
    this.securedFor = -1;
    for (let at = 0; at < cells.length; at++) {
      const { lower, upper, limit } = cells[at]!;
      tighten(limit, this.goal, levels, margin);
      const earlier = this.securedFor;
      this.part = this.ownSlope = this.earlierSlope = 0;
      this.own = limit.level;
      if (limit.shortfall === Infinity) this.followRatio(limit, lower, upper);
      else if (limit.ratio === Infinity) this.followShortfall(limit, lower, upper);
      else this.followBoth(limit, lower, upper);
      // P stays as it is past the best price.
      if (at === cells.length - 1) this.hold(1 / (upper - floor));
      const column = this.layout.spans.length + at;
      if (!cuts || this.part <= levels[column]!) continue;
      cuts.term(column, 1).term(this.own, -this.ownSlope).term(earlier, -this.earlierSlope);
      cuts.missedBy(this.part - levels[column]!);
    }
  }

  /** A seller's ratio is the tighter at low prices. So is a buyer's, for whom those come last. */
  private followBoth(limit: Limit, lower: number, upper: number): void {
    const { ratio, shortfall } = limit;
    const turn = signed(this.market, shortfall / Math.abs(1 - shareOf(this.market, ratio)));
    const isSelling = this.market.side === 'sell';
    if (lower < turn) {
      if (isSelling) this.followRatio(limit, lower, Math.min(upper, turn));
      else this.followShortfall(limit, lower, Math.min(upper, turn));
    }
    if (upper < turn) return;
    if (isSelling) this.followShortfall(limit, Math.max(lower, turn), upper);
    else this.followRatio(limit, Math.max(lower, turn), upper);
  }

  private followRatio({ ratio, level }: Limit, lower: number, upper: number): void {
    const share = shareOf(this.market, ratio);
    const shareSlope = this.market.side === 'sell' ? -share * share : 1;
    const own = this.goal.objective === 'ratio' ? level : -1;
    this.follow(lower, upper, share, 0, own, shareSlope, 0);
  }

  private followShortfall({ shortfall, level }: Limit, lower: number, upper: number): void {
    const own = this.goal.objective === 'shortfall' ? level : -1;
    this.follow(lower, upper, 1, -shortfall, own, 0, -this.goal.scale);
  }

  /** Keeps the secured average price at least `rate` × the price + `base`. Their slopes are in `level`. */
  private follow(
    lower: number,
    upper: number,
    rate: number,
    base: number,
    level: number,
    rateSlope: number,
    baseSlope: number,
  ): void {
    const { floor, secured } = this;
    const top = upper - floor;
    const wanted = rate * upper - floor + base;
    const isAhead = wanted <= secured;
    const start = isAhead
      ? upper
      : Math.max(lower, Math.min(upper, (floor + (secured - base)) / rate), this.earliest);
    const gain = start - floor;
    if (secured > 0) this.hold((start - lower) / gain / (lower - floor));
    if (isAhead || start > upper) return;

    const run = Math.log1p((upper - start) / gain);
    this.stock += Math.max(0, rate * start - floor + base - secured) / gain;
    if (upper > start) this.addKnot(start, this.stock, rate);
    this.stock += rate * run;
    this.addKnot(upper, this.stock, 0);

    const weight = (upper - start) / gain / top;
    this.part += rate * run + (rate * floor - floor + base) * weight;
    if (level >= 0) this.ownSlope += rateSlope * (run + floor * weight) + baseSlope * weight;
    this.secured = wanted;
    this.securedFor = level;
    this.securedSlope = rateSlope * upper + baseSlope;
  }

  /** P does not move over gains with this much of the measure 1 / gain². */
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
