/**
 * The limit orders that keep a limit on the loss at every price, from the least stock. Prices are
 * signed, and m is the worst. A rung at price a must secure all that is *needed* just short of the next
 * rung b, where need(v) is the least average price that the limits allow for a best price up to v:
 *
 *   stock(a, b) = (need(b) − need(a)) / (a − m)
 *
 * So the best rungs are a shortest path of a given length through a grid of prices. The costs have the
 * Monge property, so Knuth's speed-up applies, and k rungs take O(k²).
 */
import { type Loss, LOSS_TOLERANCE } from '../../../../core/loss.js';
import { snapToWhole, sum, withoutNoise } from '../../../../core/numbers.js';
import type { Span } from '../../../../core/prediction/forecast.js';
import { type Curve, tradeAllAt } from '../ladder/curve.js';
import {
  bestPrice,
  leastAverage,
  type Market,
  priceMultiple,
  signed,
  worstPrice,
} from '../market.js';

/** The most that may be lost if the best price lies between two signed prices. */
export interface Allowance extends Span {
  limit: Loss;
}

/** Where orders may be placed. */
export interface Book {
  market: Market;
  priceStep: number | undefined;
}

export interface Placement {
  /** The share of the quantity that the rungs take. Infinity if no rung is early enough. */
  stock: number;
  rungs: { price: number; share: number }[];
}

/** A smaller share of the stock is only the solver's tolerance, whose square root shows in a curve. */
const LEAST_RUNG = 1e-6;
const FIT_STEPS = 14;

/** `allowances` go from the worst price to the best. */
export function placeRungs(book: Book, allowances: readonly Allowance[], count: number): Placement {
  const floor = signed(book.market, worstPrice(book.market));
  const { prices, needs } = buildGrid(book, allowances, count * Math.ceil(2 + 24 / count));
  const end = prices.length;
  if (prices[0]! <= floor) return { stock: Infinity, rungs: [] };
  const stockFor = (a: number, b: number): number => (needs[b]! - needs[a]!) / (prices[a]! - floor);

  // least[b] is the least stock that meets needs[b], and lasts[k][b] the last of its k + 1 rungs.
  const least = needs.map((_, b) => (b === 0 ? 0 : stockFor(0, b)));
  const lasts = [needs.map(() => 0)];
  while (lasts.length < Math.min(count, end)) {
    const fewer = lasts.at(-1)!;
    const last = fewer.slice();
    for (let b = end; b > lasts.length; b--) {
      const latest = b === end ? b - 1 : Math.min(b - 1, last[b + 1]!);
      least[b] = Infinity;
      for (let a = Math.min(fewer[b]!, latest); a <= latest; a++) {
        const stock = least[a]! + stockFor(a, b);
        if (stock >= least[b]!) continue;
        least[b] = stock;
        last[b] = a;
      }
    }
    lasts.push(last);
  }

  const rungs: Placement['rungs'] = [];
  for (let b = end; b > 0;) {
    const a = lasts.pop()![b]!;
    rungs.push({ price: signed(book.market, prices[a]!) + 0, share: stockFor(a, b) });
    b = a;
  }
  return { stock: least[end]!, rungs: rungs.reverse() };
}

/**
 * The ladder for the least slack in the allowances at which the stock suffices. It widens a bracket
 * from a `guess` in steps of about `reach`, and closes it by regula falsi with the Illinois rule.
 */
export function fitLadder(
  book: Book,
  count: number,
  allow: (slack: number) => readonly Allowance[],
  guess = 0,
  reach = 0.1,
): Curve | undefined {
  let found: Placement | undefined;
  let [low, lowGap, high, highGap] = [-Infinity, 0, Infinity, 0];
  let [slack, side] = [guess, 0];
  for (let step = 0; step < (found ? FIT_STEPS : 2 * FIT_STEPS); step++) {
    const placed = placeRungs(book, allow(slack), count);
    // This is about half of stock − 1, and stays finite.
    const gap = 1 - 2 / (1 + placed.stock);
    if (gap <= LOSS_TOLERANCE / 10) found = placed;
    if (Math.abs(gap) <= LOSS_TOLERANCE / 10) break;
    if (gap < 0) [high, highGap, lowGap] = [slack, gap, side < 0 ? lowGap / 2 : lowGap];
    else [low, lowGap, highGap] = [slack, gap, side > 0 ? highGap / 2 : highGap];
    side = Math.sign(gap);
    if (high - low < Infinity) slack = low + ((high - low) * lowGap) / (lowGap - highGap);
    else slack += side * reach * 3 ** step;
  }
  return found && toLadder(book, found);
}

/** Scales the shares to a sum of 1, and leaves out dust. With nothing needed, all waits for the best price. */
export function toLadder(book: Book, { stock, rungs }: Placement): Curve {
  const kept = rungs.filter(({ share }) => share > LEAST_RUNG * stock);
  if (kept.length === 0) return tradeAllAt(bestOnStep(book));
  const total = sum(kept.map(({ share }) => share));
  let traded = 0;
  return kept.map(({ price, share }) => ({ price, fraction: (traded += share) / total, rate: 0 }));
}

/** The best price on a step that the bounds allow. It is past the worst bound if they hold none. */
export function bestOnStep(book: Book): number {
  const { market } = book;
  return signed(market, onStep(book, signed(market, bestPrice(market)))) + 0;
}

/** The nearest price on a step that is no better than a signed price, so that it is not missed. */
function onStep({ market, priceStep }: Book, price: number): number {
  if (priceStep === undefined) return price;
  const multiple = withoutNoise(Math.floor(snapToWhole(price / priceStep, 1e-9)) * priceStep);
  return Math.min(multiple, signed(market, bestPrice(market)));
}

/**
 * About `size` prices, in equal ratios of their gain over the stretches on which the need rises, each
 * with the need just short of it. The last need is that of the best price.
 */
function buildGrid(
  book: Book,
  allowances: readonly Allowance[],
  size: number,
): { prices: number[]; needs: number[] } {
  const { market } = book;
  const floor = signed(market, worstPrice(market));
  const rises: { start: number; length: number; before: number; limit: Loss }[] = [];
  let [needed, total] = [floor, 0];
  for (const { lower, upper, limit } of allowances) {
    const atEnd = leastAverage(market, limit, upper);
    if (atEnd <= needed) continue;
    const byRatio = limit.ratio < Infinity ? needed / priceMultiple(market, limit.ratio) : Infinity;
    const due = Math.max(lower, Math.min(byRatio, needed + limit.shortfall));
    // A price that only rounding keeps from the edge is the edge.
    const start = upper - due < 1e-13 * (upper - floor) ? upper : due;
    if (start <= floor) return { prices: [floor], needs: [] };
    const length = Math.log((upper - floor) / (start - floor));
    rises.push({ start, length, before: needed, limit });
    needed = atEnd;
    total += length;
  }

  const [prices, needs]: [number[], number[]] = [[], []];
  for (const { start, length, before, limit } of rises) {
    const count = Math.round((size * length) / total) || 1;
    const factor = Math.exp(length / count);
    for (let at = 0, gain = start - floor; at < count; at++, gain *= factor) {
      const price = onStep(book, at === 0 ? start : floor + gain);
      if (price <= prices.at(-1)!) continue;
      prices.push(price);
      needs.push(price > start ? Math.max(before, leastAverage(market, limit, price)) : before);
    }
  }
  needs.push(needed);
  return { prices, needs };
}
