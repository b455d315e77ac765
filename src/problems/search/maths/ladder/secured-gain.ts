/**
 * The least gain that a trader must have secured at each price, to keep a limit on the loss in each
 * cell. Prices v are signed, m is the worst, and P(v) is the gain over m once v is reached:
 *
 *   wanted(v) = rate · v + base − m       from the level or the cap that binds at v
 *   P(v)      = the highest wanted(u) for u ≤ v, and at least 0
 *
 * So P is piecewise linear, with jumps.
 */
import type { Goal } from '../../../../core/loss.js';
import type { Limit } from '../../../../core/optimise/levels.js';
import {
  crossoverPrice,
  type Market,
  priceMultiple,
  signed,
  type Start,
  worstPrice,
} from '../market.js';
import type { Cell } from './cells.js';

interface Line {
  rate: number;
  /** The line's value at the worst price. */
  intercept: number;
  /** The index of the level that sets the line, or −1 if none does. */
  level: number;
  /** The derivatives of `rate` and `base` with respect to that level. */
  rateSlope: number;
  baseSlope: number;
}

/** P rises by `jump` at `from`, and then follows `line` up to `to`. */
export interface Piece {
  from: number;
  to: number;
  jump: number;
  line: Line;
}

type WantedLine = Line & { base: number };

const NOTHING_SECURED: Line = { rate: 0, intercept: 0, level: -1, rateSlope: 0, baseSlope: 0 };

/** Traces P from the worst price to the best. Call `cross` with each cell in turn. */
export class SecuredGain {
  private readonly floor: number;
  /** Trading at the worst price gains nothing, so it starts no earlier than this, just above it. */
  private readonly earliest: number;
  /** P so far, as a flat line. */
  private secured = NOTHING_SECURED;

  constructor(
    private readonly market: Market,
    private readonly goal: Goal,
    private readonly start: Start,
  ) {
    this.floor = signed(market, worstPrice(market));
    const size = Math.abs(this.floor) || market.maxPrice - market.minPrice;
    this.earliest = this.floor + 2 * Number.EPSILON * size;
  }

  /** The pieces of P in a cell, leaving out where P is 0. After the last cell, P stays as it is. */
  cross({ lower, upper, limit }: Cell, isLast: boolean): Piece[] {
    const { best } = this.start;
    const pieces: Piece[] = [];
    if (this.floor < lower && lower < best) {
      pieces.push(this.catchUp(limit, lower, Math.min(upper, best)));
    }
    const from = Math.max(lower, best);
    const crossover = crossoverPrice(this.market, limit);
    if (from < crossover && crossover < upper) {
      this.follow(limit, from, crossover, pieces);
      this.follow(limit, crossover, upper, pieces);
    } else if (from <= upper) {
      this.follow(limit, from, upper, pieces);
    }
    if (isLast) pieces.push({ from: upper, to: Infinity, jump: 0, line: this.secured });
    return pieces;
  }

  /**
   * Below the best price seen so far, the loss is measured against that price. So all of wanted(best)
   * must be secured in one jump.
   */
  private catchUp(limit: Limit, from: number, to: number): Piece {
    const { best } = this.start;
    const line = this.wantedLine(limit, best);
    const jump = Math.max(0, this.valueAt(line, best) - this.secured.intercept);
    if (jump > 0) this.secure(line, best);
    return { from, to, jump, line: this.secured };
  }

  /** Above the best price seen so far, P is flat until wanted(v) reaches it, and then follows that. */
  private follow(limit: Limit, from: number, to: number, pieces: Piece[]): void {
    const line = this.wantedLine(limit, (from + to) / 2);
    const secured = this.secured.intercept;
    const isAhead = this.valueAt(line, to) <= secured;
    const meeting = (this.floor + (secured - line.base)) / line.rate;
    const start = isAhead ? to : Math.max(from, Math.min(to, meeting), this.earliest);
    if (secured > 0) pieces.push({ from, to: start, jump: 0, line: this.secured });
    if (isAhead || start > to) return;
    pieces.push({ from: start, to, jump: Math.max(0, this.valueAt(line, start) - secured), line });
    this.secure(line, to);
  }

  /** wanted(v) by the ratio or by the shortfall, whichever asks for more at `price`. */
  private wantedLine({ ratio, shortfall, level }: Limit, price: number): WantedLine {
    const { market, goal, floor } = this;
    const share = priceMultiple(market, ratio);
    const isByRatio = ratio < Infinity && share * price >= price - shortfall;
    const rate = isByRatio ? share : 1;
    const base = (isByRatio ? 0 : -shortfall) - this.start.gained;
    const shareSlope = market.side === 'sell' ? -share * share : 1;
    return {
      rate,
      intercept: rate * floor - floor + base,
      level: isByRatio === (goal.objective === 'ratio') ? level : -1,
      rateSlope: isByRatio ? shareSlope : 0,
      baseSlope: isByRatio ? 0 : -goal.scale,
      base,
    };
  }

  private valueAt({ rate, base }: WantedLine, price: number): number {
    return rate * price - this.floor + base;
  }

  private secure(line: WantedLine, price: number): void {
    this.secured = {
      rate: 0,
      intercept: this.valueAt(line, price),
      level: line.level,
      rateSlope: 0,
      baseSlope: line.rateSlope * price + line.baseSlope,
    };
  }
}
