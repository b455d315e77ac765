/**
 * The best purchases under a cap on their price. Marking all prices up by one factor makes the
 * calendar cheaper. At the right factor two calendars tie, one on each side of the cap, and the mix
 * of them that spends the cap is the best in fractions of lots. Branch and bound makes the lots whole.
 */
import { bestLots, type LotBounds } from './flow.js';
import { priceOf, type Program, savingOf } from './program.js';
import { wholeLots } from './terms.js';

/**
 * No new branch is begun after this much work, counted as solves × candidates. The result is then
 * at least as good as the best fractions, rounded down.
 */
const MAX_WORK = 10_000;
/** Savings that differ by less than this share are equal. */
const TOLERANCE = 1e-7;

interface Valued {
  lots: number[];
  price: number;
  saving: number;
}

export function lotsWithinCap(program: Program, uncapped: number[], cap: number): number[] {
  if (fits(priceOf(program, uncapped), cap)) return uncapped;
  const most = program.candidates.map(({ price }) => wholeLots(cap, price));
  if (most.length === 1) return most;
  const search = new CappedSearch(program, cap);
  search.branch({ least: most.map(() => 0), most });
  return search.best.lots;
}

function fits(price: number, cap: number): boolean {
  return price === 0 || wholeLots(cap, price) >= 1;
}

class CappedSearch {
  best: Valued;
  private work = 0;

  constructor(
    private readonly program: Program,
    private readonly cap: number,
  ) {
    this.best = this.value(program.candidates.map(() => 0));
  }

  branch(bounds: LotBounds): void {
    const cheapest = this.value(bounds.least);
    if (this.work > MAX_WORK || !fits(cheapest.price, this.cap)) return;
    const { lots, saving } = this.relax(cheapest, bounds);
    this.keepRounded(lots);
    const at = lots.findIndex((each) => !Number.isInteger(each));
    if (at < 0 || saving <= this.best.saving * (1 + TOLERANCE)) return;
    this.branch({ ...bounds, least: bounds.least.with(at, Math.ceil(lots[at]!)) });
    this.branch({ ...bounds, most: bounds.most.with(at, Math.floor(lots[at]!)) });
  }

  /** The best lots in fractions. Each step tries the markup at which the two calendars so far tie. */
  private relax(cheapest: Valued, bounds: LotBounds): Omit<Valued, 'price'> {
    let under = cheapest;
    let over = this.solve(0, bounds);
    if (fits(over.price, this.cap)) return over;
    for (;;) {
      const markup = (over.saving - under.saving) / (over.price - under.price);
      const next = this.solve(markup, bounds);
      const gain = next.saving - under.saving - markup * (next.price - under.price);
      if (!(gain > TOLERANCE * (Math.abs(over.saving) + over.price))) break;
      if (fits(next.price, this.cap)) under = next;
      else over = next;
    }
    const share = Math.max(0, this.cap - under.price) / (over.price - under.price);
    return {
      lots: under.lots.map((lots, at) => lots + share * (over.lots[at]! - lots)),
      saving: under.saving + share * (over.saving - under.saving),
    };
  }

  /** Rounds down, and then up again wherever that fits and pays. */
  private keepRounded(lots: number[]): void {
    let rounded = this.value(lots.map(Math.floor));
    lots.forEach((each, at) => {
      if (Number.isInteger(each)) return;
      const raised = this.value(rounded.lots.with(at, Math.ceil(each)));
      if (fits(raised.price, this.cap) && raised.saving > rounded.saving) rounded = raised;
    });
    if (fits(rounded.price, this.cap) && rounded.saving > this.best.saving) this.best = rounded;
  }

  private solve(markup: number, bounds: LotBounds): Valued {
    const candidates = this.program.candidates.map((candidate) => ({
      ...candidate,
      price: candidate.price * (1 + Math.max(0, markup)),
    }));
    this.work += candidates.length;
    return this.value(bestLots({ ...this.program, candidates }, bounds));
  }

  private value(lots: number[]): Valued {
    return { lots, price: priceOf(this.program, lots), saving: savingOf(this.program, lots) };
  }
}
