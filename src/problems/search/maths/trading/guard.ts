/**
 * The guard adjusts each trade that a plan proposes, so that the worst-case loss stays within the
 * caps. Amounts are shares of the quantity, prices are signed, and m and M are the worst and the
 * best price.
 *
 * Let O(v) be the best average price in hindsight, if every tick that is not better than v had the
 * price v. Let T(o) be the lowest average price that the caps allow against a hindsight average of
 * o. A position is *safe* if
 *
 *   secured ≥ T(O(m))                                    (it survives a crash now)
 *   ∫ dT(O(v)) / (v − m) ≤ remaining, from v₀ to M       (it survives any climb; T(O(v₀)) = secured)
 *
 * The safe amounts at a tick form an interval. A tick takes time linear in `GuardState.prices`.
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
  /**
   * The largest share that one tick may trade. If it is under 1, only the shortfall can be capped.
   */
  limit: number;
}

/** The position before a tick's trade, for a quantity of 1. */
export interface GuardState {
  remaining: number;
  /** The average price if all that remains went at the worst one. */
  secured: number;
  /** The prices at which the hindsight optimum trades, best first, counting the present tick. */
  prices: readonly number[];
}

/** Shares of the quantity that differ by less than this differ only by rounding error. */
const SHARE_TOLERANCE = 1e-12;
/** The guard turns a smaller trade than this into none, provided that not trading is safe. */
const MIN_OPTIONAL_TRADE = 1e-6;
const MAX_NEWTON_STEPS = 50;

/** The safe amount that is nearest to `wanted`, or if none is safe, the safest. */
export function guardedAmount(
  guard: Guard,
  state: GuardState,
  price: number,
  wanted: number,
): number {
  if (isSafe(guard, state, price, wanted)) return wanted;
  const amount = nearestSafe(guard, state, price, wanted);
  return amount < MIN_OPTIONAL_TRADE && isSafe(guard, state, price, 0) ? 0 : amount;
}

/**
 * The guard's caps are slightly tighter than the request's, to allow for rounding. This tests
 * against the request's own caps, because trimming an amount by that margin alone would leave a
 * tiny remainder to trade later.
 */
function isSafe(
  { market, caps, limit }: Guard,
  state: GuardState,
  price: number,
  amount: number,
): boolean {
  const requested = {
    ratio: caps.ratio / (1 - LOSS_TOLERANCE),
    shortfall: caps.shortfall / (1 - LOSS_TOLERANCE),
  };
  const guard = { market, caps: requested, limit };
  const floor = signed(market, worstPrice(market));
  if (amount < amountToSecure(guard, state, price, floor) - SHARE_TOLERANCE) return false;
  const { stock } = stockNeeded(guard, state.prices, state.secured + amount * (price - floor));
  return stock + amount - state.remaining <= SHARE_TOLERANCE;
}

/**
 * The amount to trade at `price` that raises `secured` to T(O(future)), limited to what this tick
 * can trade.
 */
function amountToSecure(
  { market, caps, limit }: Guard,
  { remaining, secured, prices }: GuardState,
  price: number,
  future: number,
): number {
  const gain = price - signed(market, worstPrice(market));
  const missing = leastAverage(market, caps, hindsightAverage(prices, limit, future)) - secured;
  return missing > 0 && gain > 0 ? Math.min(missing / gain, limit, remaining) : 0;
}

function nearestSafe(guard: Guard, state: GuardState, price: number, wanted: number): number {
  const { remaining, secured, prices } = state;
  const floor = signed(guard.market, worstPrice(guard.market));
  const gain = price - floor;
  let amount = Math.max(wanted, amountToSecure(guard, state, price, floor));
  let need = stockNeeded(guard, prices, secured + amount * gain);
  if (need.stock + amount - remaining <= SHARE_TOLERANCE) return amount;

  // The deficit of stock is convex in the amount and lowest at `safest`, so Newton's method cannot
  // overshoot.
  const safest = amountToSecure(guard, state, price, price);
  if (
    stockNeeded(guard, prices, secured + safest * gain).stock + safest - remaining >
    -SHARE_TOLERANCE
  ) {
    return safest;
  }
  const low = Math.min(amount, safest);
  const high = Math.max(amount, safest);
  for (let step = 0; step < MAX_NEWTON_STEPS; step++) {
    const deficit = need.stock + amount - remaining;
    if (deficit <= 0) return amount;
    amount = clamp(
      amount - (deficit + SHARE_TOLERANCE / 2) / (1 - gain / need.firstGain),
      low,
      high,
    );
    need = stockNeeded(guard, prices, secured + amount * gain);
  }
  return safest;
}

/**
 * O(future): the best average price in hindsight, if every tick that is not better than `future`
 * had that price.
 */
export function hindsightAverage(prices: readonly number[], limit: number, future: number): number {
  let average = 0;
  let left = 1;
  for (let at = 0; at < prices.length && prices[at]! > future; at++) {
    const share = Math.min(limit, left);
    average += share * prices[at]!;
    left -= share;
  }
  return left > SHARE_TOLERANCE ? average + left * future : average / (1 - left);
}

/**
 * The stock needed to keep the caps through any rise in price, which is the integral at the top of
 * this file. T(O(v)) is piecewise linear, so each piece contributes a logarithm. `firstGain` is v₀
 * − m, where v₀ is the price at which trading would have to resume.
 */
function stockNeeded(
  { market, caps, limit }: Guard,
  prices: readonly number[],
  secured: number,
): { stock: number; firstGain: number } {
  const floor = signed(market, worstPrice(market));
  const crossover = crossoverPrice(market, caps);
  let stock = 0;
  let firstGain = Infinity;
  // Integrates downwards from v = M. `above` is the share that the hindsight optimum trades at
  // prices already seen above v.
  let upper = signed(market, bestPrice(market));
  let required = leastAverage(market, caps, upper);
  let average = upper;
  let above = 0;
  let next = 0;
  while (required > secured && above < 1 - SHARE_TOLERANCE && upper > floor) {
    const seen = next < prices.length ? clamp(prices[next]!, floor, upper) : floor;
    const lower = seen < crossover && crossover < upper ? crossover : seen;
    average -= (1 - above) * (upper - lower);
    const requiredBelow = leastAverage(market, caps, average);
    if (requiredBelow < required) {
      const rate = (required - requiredBelow) / (upper - lower);
      const start = requiredBelow >= secured ? lower : upper - (required - secured) / rate;
      firstGain = start - floor;
      stock += rate * Math.log1p((upper - start) / firstGain);
    }
    if (lower === seen) {
      next++;
      above = next * limit;
    }
    upper = lower;
    required = requiredBelow;
  }
  return { stock, firstGain };
}

/** A guard guarantees only the worst case, so every figure of the evaluation is the worst case. */
export function guardedFigures(market: Market, caps: Loss): Evaluation {
  const floor = signed(market, worstPrice(market));
  const top = signed(market, bestPrice(market));
  // A loss is worst at the best bound, or where the least average price bends.
  const breakpoints = [
    floor / priceMultiple(market, caps.ratio),
    floor + caps.shortfall,
    crossoverPrice(market, caps),
  ];
  const losses = [top, ...breakpoints.filter((price) => price > floor && price < top)].map((best) =>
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
