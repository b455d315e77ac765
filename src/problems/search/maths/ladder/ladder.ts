/** A protection curve as lists that people can use: limit orders, and points to plot. */
import type { Loss } from '../../../../core/loss.js';
import {
  clamp,
  geometricSteps,
  snapToWhole,
  sortedUnique,
  sum,
  withoutNoise,
} from '../../../../core/numbers.js';
import { fieldRefusal } from '../../../../errors.js';
import { limits } from '../../../../limits.js';
import {
  bestPrice,
  hasRatios,
  inBounds,
  type Market,
  type SearchProblem,
  signed,
  worstPrice,
} from '../market.js';
import { type Curve, fractionAt } from './curve.js';
import { worstLosses } from './evaluate.js';

/** A smaller share is only the solver's tolerance, whose square root shows in a curve. */
const LEAST_RUNG = 1e-6;

/** A staircase of at most `steps` rungs on the curve: its kinks, and equal price ratios between. */
export function buildLadder(market: Market, curve: Curve, steps: number): Curve {
  const kinks = rungsAt(
    market,
    curve,
    curve.map(({ price }) => price),
  );
  if (kinks.length >= steps) {
    const kept = (step: number): number => Math.ceil(((step + 1) * kinks.length) / steps) - 1;
    return Array.from({ length: steps }, (_, step) => kinks[kept(step)]!);
  }
  const runs = curve.flatMap(({ price, rate }, index) =>
    rate > 0 ? [{ from: price, to: curve[index + 1]!.price }] : [],
  );
  const origin = originOf(market);
  const lengths = runs.map(({ from, to }) => Math.abs(Math.log((to - origin) / (from - origin))));
  const rungsPerLength = (steps - kinks.length) / sum(lengths);
  let [covered, placed] = [0, 0];
  const between = runs.flatMap(({ from, to }, index) => {
    covered += lengths[index]!;
    const count = Math.round(covered * rungsPerLength) - placed;
    placed += count;
    return spacedPrices(origin, from, to, count + 1).slice(1, -1);
  });
  return rungsAt(market, curve, [...kinks.map(({ price }) => price), ...between]);
}

/** Moves each rung to a multiple of `step`, on the side of the worse price so that it is not missed. */
export function onSteps(market: Market, ladder: Curve, step: number): Curve {
  const place = (price: number): number => snapToWhole(signed(market, price) / step, 1e-9);
  const [first, last] = [
    Math.ceil(place(worstPrice(market))),
    Math.floor(place(bestPrice(market))),
  ];
  if (first > last) {
    throw fieldRefusal(
      '/priceStep',
      `No multiple of ${step} lies within the price bounds. Send a smaller priceStep.`,
    );
  }
  const moved = ladder.map(({ price, fraction }) => {
    const multiple = withoutNoise(Math.max(first, Math.floor(place(price))) * step);
    return {
      price: clamp(signed(market, multiple) + 0, market.minPrice, market.maxPrice),
      fraction,
      rate: 0,
    };
  });
  return moved.filter(({ price }, at) => price !== moved[at + 1]?.price);
}

/** The worst loss against the best price, with both sides of every jump. */
export function priceLossCurve(
  curve: Curve,
  { market, forecast }: SearchProblem,
): ({ price: number } & Loss)[] {
  const origin = originOf(market);
  const justBefore = 1 - signed(market, 1e-9);
  const edges = forecast.ranges.flatMap(({ lower, upper }) => [lower, upper]);
  const kinks = curve.flatMap(({ price }) => [price, origin + (price - origin) * justBefore]);
  const even = spacedPrices(origin, market.minPrice, market.maxPrice, 100);
  const prices = [...new Set([...edges, ...even, ...kinks])]
    .filter((price) => inBounds(market, price))
    .slice(0, limits.curvePoints);
  const worst = worstLosses(market, curve);
  return sortedUnique(prices).map((price) => ({ price, ...worst({ lower: price, upper: price }) }));
}

/** Where equal ratios are counted from: zero, or far enough below the bounds to give nearly even steps. */
function originOf(market: Market): number {
  return hasRatios(market) ? 0 : market.minPrice - 100 * (market.maxPrice - market.minPrice);
}

function spacedPrices(origin: number, from: number, to: number, steps: number): number[] {
  return geometricSteps(from - origin, to - origin, steps).map((price) => price + origin);
}

/** Leaves out rungs that would trade nothing, or only rounding. */
function rungsAt(market: Market, curve: Curve, prices: readonly number[]): Curve {
  let traded = 0;
  return sortedUnique(prices.map((price) => signed(market, price))).flatMap((place) => {
    const price = signed(market, place);
    const exact = fractionAt(market, curve, price);
    const fraction = exact > 1 - LEAST_RUNG ? 1 : exact;
    if (fraction <= traded + LEAST_RUNG) return [];
    traded = fraction;
    return [{ price, fraction, rate: 0 }];
  });
}
