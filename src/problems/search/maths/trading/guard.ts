/**
 * Keeps a cap on the worst case, whatever a plan wants. Amounts are shares of the quantity, prices are
 * signed, and m and M are the worst and the best. Let O(v) be hindsight's average if every tick that
 * is not better than v were v, and T(o) the least average that the caps allow. A position is *safe* if
 *
 *   secured ≥ T(O(m))                                    (it survives a crash now)
 *   ∫ dT(O(v)) / (v − m) ≤ remaining, from v₀ to M       (it survives any climb; T(O(v₀)) = secured)
 *
 * The safe amounts at a tick form an interval. A tick takes O(hindsight's prices).
 */
import { evaluate, type Evaluation } from '../../../../core/guarantee.js';
import { type Loss, LOSS_TOLERANCE } from '../../../../core/loss.js';
import { clamp } from '../../../../core/numbers.js';
import { noForecast } from '../../../../core/prediction/forecast.js';
import {
  bestPrice,
  crossoverPrice,
  leastAverage,
  lossOf,
  type Market,
  priceMultiple,
  ratioWithoutForecast,
  signed,
  worstPrice,
} from '../market.js';

export interface Guard {
  market: Market;
  caps: Loss;
  /** The most that a tick may trade. Under 1, only the shortfall can have a cap. */
  limit: number;
}

/** How far the trading has got, before a tick's trade. */
export interface Standing {
  remaining: number;
  /** The average price if all that remains went at the worst one. */
  secured: number;
  /** The prices that hindsight would trade at, the tick's own included, best first. */
  prices: readonly number[];
}

/** An amount may miss being safe by this much, which is rounding. */
const ROUNDING = 1e-12;
/** A smaller share is not worth a trade, unless the caps need it. */
const CRUMB = 1e-6;
const MAX_STEPS = 50;

/** The safe amount that is nearest to `wanted`, or if none is safe, the safest. */
export function guardedAmount(
  guard: Guard,
  standing: Standing,
  price: number,
  wanted: number,
): number {
  if (isSafe(guard, standing, price, wanted)) return wanted;
  const amount = nearestSafe(guard, standing, price, wanted);
  return amount < CRUMB && isSafe(guard, standing, price, 0) ? 0 : amount;
}

/**
 * A guard aims just under the caps of the request, to allow for rounding. Safety is judged by the
 * request's own caps, since trimming an amount by that margin would leave a crumb to trade later.
 */
function isSafe(
  { market, caps, limit }: Guard,
  standing: Standing,
  price: number,
  amount: number,
): boolean {
  const requested = {
    ratio: caps.ratio / (1 - LOSS_TOLERANCE),
    shortfall: caps.shortfall / (1 - LOSS_TOLERANCE),
  };
  const guard = { market, caps: requested, limit };
  const floor = signed(market, worstPrice(market));
  if (amount < toSecure(guard, standing, price, floor) - ROUNDING) return false;
  const { stock } = stockNeeded(
    guard,
    standing.prices,
    standing.secured + amount * (price - floor),
  );
  return stock + amount - standing.remaining <= ROUNDING;
}

/** The amount at `price` that secures T(O(future)), or as much of it as a tick may trade. */
function toSecure(
  { market, caps, limit }: Guard,
  { remaining, secured, prices }: Standing,
  price: number,
  future: number,
): number {
  const gain = price - signed(market, worstPrice(market));
  const missing = leastAverage(market, caps, hindsightAverage(prices, limit, future)) - secured;
  return missing > 0 && gain > 0 ? Math.min(missing / gain, limit, remaining) : 0;
}

function nearestSafe(guard: Guard, standing: Standing, price: number, wanted: number): number {
  const { remaining, secured, prices } = standing;
  const floor = signed(guard.market, worstPrice(guard.market));
  const gain = price - floor;
  let amount = Math.max(wanted, toSecure(guard, standing, price, floor));
  let need = stockNeeded(guard, prices, secured + amount * gain);
  if (need.stock + amount - remaining <= ROUNDING) return amount;

  // The lack of stock is convex in the amount and lowest at `safest`, so Newton's method cannot overshoot.
  const safest = toSecure(guard, standing, price, price);
  if (stockNeeded(guard, prices, secured + safest * gain).stock + safest - remaining > -ROUNDING) {
    return safest;
  }
  const [low, high] = amount < safest ? [amount, safest] : [safest, amount];
  for (let step = 0; step < MAX_STEPS; step++) {
    const lack = need.stock + amount - remaining;
    if (lack <= 0) return amount;
    amount = clamp(amount - (lack + ROUNDING / 2) / (1 - gain / need.firstGain), low, high);
    need = stockNeeded(guard, prices, secured + amount * gain);
  }
  return safest;
}

/** O(future): hindsight's average on the prices so far, with `future` on every tick that is not better. */
export function hindsightAverage(prices: readonly number[], limit: number, future: number): number {
  let [average, left] = [0, 1];
  for (let at = 0; at < prices.length && prices[at]! > future; at++) {
    const share = Math.min(limit, left);
    average += share * prices[at]!;
    left -= share;
  }
  return left > ROUNDING ? average + left * future : average / (1 - left);
}

/** The integral of the climb, and v₀ − m. T(O(v)) is piecewise linear, so each piece is a logarithm. */
function stockNeeded(
  { market, caps, limit }: Guard,
  prices: readonly number[],
  secured: number,
): { stock: number; firstGain: number } {
  const floor = signed(market, worstPrice(market));
  const turn = crossoverPrice(market, caps);
  let [stock, firstGain] = [0, Infinity];
  // v falls from M. `above` is the share that hindsight trades at prices already seen above v.
  let upper = signed(market, bestPrice(market));
  let required = leastAverage(market, caps, upper);
  let [average, above, next] = [upper, 0, 0];
  while (required > secured && above < 1 - ROUNDING && upper > floor) {
    const seen = next < prices.length ? clamp(prices[next]!, floor, upper) : floor;
    const lower = seen < turn && turn < upper ? turn : seen;
    average -= (1 - above) * (upper - lower);
    const requiredBelow = leastAverage(market, caps, average);
    if (requiredBelow < required) {
      const rate = (required - requiredBelow) / (upper - lower);
      const start = requiredBelow >= secured ? lower : upper - (required - secured) / rate;
      firstGain = start - floor;
      stock += rate * Math.log1p((upper - start) / firstGain);
    }
    if (lower === seen) above = ++next * limit;
    upper = lower;
    required = requiredBelow;
  }
  return { stock, firstGain };
}

/** All that a guard promises is its worst case, so every figure is that. */
export function guardedFigures(market: Market, caps: Loss): Evaluation {
  const floor = signed(market, worstPrice(market));
  const top = signed(market, bestPrice(market));
  // A loss is worst at the best bound, or where the least average price bends.
  const bends = [
    floor / priceMultiple(market, caps.ratio),
    floor + caps.shortfall,
    crossoverPrice(market, caps),
  ];
  const losses = [top, ...bends.filter((price) => price > floor && price < top)].map((best) =>
    lossOf(market, best, Math.max(floor, leastAverage(market, caps, best))),
  );
  const worst = (measure: keyof Loss): number =>
    Math.min(caps[measure], Math.max(...losses.map((loss) => loss[measure])));
  const everything = noForecast({ lower: market.minPrice, upper: market.maxPrice });
  return evaluate(
    everything,
    () => ({ ratio: worst('ratio'), shortfall: worst('shortfall') }),
    ratioWithoutForecast(market),
  );
}
