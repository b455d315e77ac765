/**
 * Places the limit orders that keep the loss within its limit at every price, using the least
 * stock. Prices are signed, and m is the worst. Let need(v) be the lowest average price that the
 * limits allow if the best price is at most v. An order at price a must secure all that is needed
 * until just before the next order, at price b:
 *
 *   stock(a, b) = (need(b) − need(a)) / (a − m)
 *
 * So the best orders are a shortest path of a given length through a grid of prices. The costs have
 * the Monge property, so Knuth's speed-up applies, and k orders take O(k²).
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

/** The prices that a limit order may have: within the bounds, and on any `priceStep`. */
export interface PriceRules {
  market: Market;
  priceStep: number | undefined;
}

export interface Placement {
  /**
   * The share of the quantity that the orders use. It is Infinity if the first order would have to
   * be at the worst price or below, where it gains nothing.
   */
  stock: number;
  orders: { price: number; share: number }[];
}

/**
 * Orders with a smaller share of the stock are dropped as solver error. The error in a curve is
 * about the square root of the solver's tolerance.
 */
const MIN_ORDER_SHARE = 1e-6;
const FIT_STEPS = 14;

/** `allowances` go from the worst price to the best. */
export function placeLimitOrders(
  rules: PriceRules,
  allowances: readonly Allowance[],
  count: number,
): Placement {
  const floor = signed(rules.market, worstPrice(rules.market));
  const { prices, needs } = buildGrid(rules, allowances, count * Math.ceil(2 + 24 / count));
  const end = prices.length;
  if (prices[0]! <= floor) return { stock: Infinity, orders: [] };
  const stockFor = (a: number, b: number): number => (needs[b]! - needs[a]!) / (prices[a]! - floor);

  // least[b] is the least stock that meets needs[b]. lasts[k][b] is the grid index of the last
  // order, when k + 1 orders are used to meet it.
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

  const orders: Placement['orders'] = [];
  let b = end;
  while (b > 0) {
    const a = lasts.pop()![b]!;
    // Adding 0 turns a buyer's −0 into 0.
    orders.push({ price: signed(rules.market, prices[a]!) + 0, share: stockFor(a, b) });
    b = a;
  }
  return { stock: least[end]!, orders: orders.reverse() };
}

/**
 * Finds the least slack in the allowances at which the stock suffices, and returns its ladder. It
 * brackets that slack with growing steps from `guess`, the first of size `firstStep`, and then
 * narrows the bracket by regula falsi with the Illinois rule.
 */
export function fitLadder(
  rules: PriceRules,
  count: number,
  allowancesAt: (slack: number) => readonly Allowance[],
  guess = 0,
  firstStep = 0.1,
): Curve | undefined {
  let found: Placement | undefined;
  let low = -Infinity;
  let lowGap = 0;
  let high = Infinity;
  let highGap = 0;
  let slack = guess;
  let lastSign = 0;
  for (let step = 0; step < (found ? FIT_STEPS : 2 * FIT_STEPS); step++) {
    const placed = placeLimitOrders(rules, allowancesAt(slack), count);
    // This is about half of stock − 1, and stays finite.
    const gap = 1 - 2 / (1 + placed.stock);
    if (gap <= LOSS_TOLERANCE / 10) found = placed;
    if (Math.abs(gap) <= LOSS_TOLERANCE / 10) break;
    // The Illinois rule: if the same end moves twice in a row, halve the gap at the other end.
    if (gap < 0) {
      high = slack;
      highGap = gap;
      if (lastSign < 0) lowGap /= 2;
    } else {
      low = slack;
      lowGap = gap;
      if (lastSign > 0) highGap /= 2;
    }
    lastSign = Math.sign(gap);
    if (high - low < Infinity) slack = low + ((high - low) * lowGap) / (lowGap - highGap);
    else slack += lastSign * firstStep * 3 ** step;
  }
  return found && toLadder(rules, found);
}

/**
 * Drops negligible orders, and scales the shares of the rest to a sum of 1. If no order is needed,
 * the whole quantity waits for the best price.
 */
export function toLadder(rules: PriceRules, { stock, orders }: Placement): Curve {
  const kept = orders.filter(({ share }) => share > MIN_ORDER_SHARE * stock);
  if (kept.length === 0) return tradeAllAt(bestPriceOnStep(rules));
  const total = sum(kept.map(({ share }) => share));
  let traded = 0;
  return kept.map(({ price, share }) => {
    traded += share;
    return { price, fraction: traded / total, rate: 0 };
  });
}

/**
 * The best multiple of `priceStep` within the bounds. If the bounds contain no multiple, the result
 * lies beyond the worst bound.
 */
export function bestPriceOnStep(rules: PriceRules): number {
  const { market } = rules;
  return signed(market, roundDownToStep(rules, signed(market, bestPrice(market)))) + 0;
}

/**
 * Rounds a signed price down to a multiple of `priceStep`. An order that was rounded up might not
 * be filled when the price is reached.
 */
function roundDownToStep({ market, priceStep }: PriceRules, price: number): number {
  if (priceStep === undefined) return price;
  const multiple = withoutNoise(Math.floor(snapToWhole(price / priceStep, 1e-9)) * priceStep);
  return Math.min(multiple, signed(market, bestPrice(market)));
}

/**
 * A grid of about `size` candidate prices. They cover only the stretches on which need(v) rises,
 * and their gains over the worst price are spaced geometrically. needs[i] is the need just below
 * prices[i], and one further entry is the need at the best price.
 */
function buildGrid(
  rules: PriceRules,
  allowances: readonly Allowance[],
  size: number,
): { prices: number[]; needs: number[] } {
  const { market } = rules;
  const floor = signed(market, worstPrice(market));
  const rises: { start: number; length: number; before: number; limit: Loss }[] = [];
  let needed = floor;
  let total = 0;
  for (const { lower, upper, limit } of allowances) {
    const atEnd = leastAverage(market, limit, upper);
    if (atEnd <= needed) continue;
    const byRatio = limit.ratio < Infinity ? needed / priceMultiple(market, limit.ratio) : Infinity;
    const due = Math.max(lower, Math.min(byRatio, needed + limit.shortfall));
    // A start that is within rounding error of the upper boundary is moved onto it.
    const start = upper - due < 1e-13 * (upper - floor) ? upper : due;
    if (start <= floor) return { prices: [floor], needs: [] };
    const length = Math.log((upper - floor) / (start - floor));
    rises.push({ start, length, before: needed, limit });
    needed = atEnd;
    total += length;
  }

  const prices: number[] = [];
  const needs: number[] = [];
  for (const { start, length, before, limit } of rises) {
    const count = Math.round((size * length) / total) || 1;
    const factor = Math.exp(length / count);
    let gain = start - floor;
    for (let at = 0; at < count; at++) {
      const price = roundDownToStep(rules, at === 0 ? start : floor + gain);
      gain *= factor;
      if (price <= prices.at(-1)!) continue;
      prices.push(price);
      needs.push(price > start ? Math.max(before, leastAverage(market, limit, price)) : before);
    }
  }
  needs.push(needed);
  return { prices, needs };
}
