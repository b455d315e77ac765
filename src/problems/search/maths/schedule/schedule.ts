/**
 * A plan that depends on the time left, fitted to sample paths by the regression of Longstaff and
 * Schwartz (2001). The quantity is split into *units* of one full trade. Going back from the last
 * tick, it regresses what each unit earns by waiting on the present price, and trades the unit when
 * the price beats that estimate. O(paths × ticks × units).
 */
import { tabulate } from '../../../../core/lists.js';
import { clamp, sum } from '../../../../core/numbers.js';
import { type Market, signed, worstPrice } from '../market.js';

export interface Paths {
  /** The prices of all the paths, concatenated, with the oldest path first. */
  prices: Float64Array;
  count: number;
  /** A path has half the weight of the one this many paths later. Infinity gives equal weights. */
  halfLife: number;
}

/**
 * The threshold price at which to trade one unit, for each tick (counted back from the last) and
 * each number of units left. Prices are normalised: the worst bound is 0, and the best is 1.
 */
export type Schedule = Float32Array;

/** A slope fitted to few paths is too flat, so it is moved this share of the way towards 1. */
const SLOPE_SHRINKAGE = 0.45;
/** The slope stays under 1, so that a better price always makes trading now more attractive. */
const MAX_SLOPE = 0.97;
/**
 * The fitted slope is used within this many standard deviations of the mean price. The paths give
 * no evidence about prices further out.
 */
const TRUSTED_DEVIATIONS = 12;
/** Thresholds are stored as 32-bit floats, so a price this close to one counts as reaching it. */
const THRESHOLD_TOLERANCE = 1e-7;

export function fitSchedule(
  market: Market,
  { prices, count, halfLife }: Paths,
  units: number,
): Schedule {
  const ticks = prices.length / count;
  const weights = recencyWeights(count, halfLife);
  const schedule = new Float32Array(ticks * units).fill(-Infinity);
  // What each number of units goes on to earn along each path. The first row is for none.
  const earned = new Float64Array((units + 1) * count);
  const now = new Float64Array(count);
  for (let later = 0; later < ticks; later++) {
    let mean = 0;
    let variance = 0;
    for (let path = 0; path < count; path++) {
      now[path] = clamp(normalisePrice(market, prices[(path + 1) * ticks - 1 - later]!), 0, 1);
      mean += weights[path]! * now[path]!;
    }
    for (let path = 0; path < count; path++) variance += weights[path]! * (now[path]! - mean) ** 2;
    const trustedRange = TRUSTED_DEVIATIONS * Math.sqrt(variance);

    // With more units than later ticks, one must go now.
    for (let left = Math.min(units, later + 1); left > 0; left--) {
      const keptRow = left * count;
      const tradedRow = (left - 1) * count;
      let waitingValue = 0;
      let covariance = 0;
      for (let path = 0; path < count; path++) {
        const weighted = weights[path]! * (earned[keptRow + path]! - earned[tradedRow + path]!);
        waitingValue += weighted;
        covariance += weighted * (now[path]! - mean);
      }
      const fitted = variance > 1e-18 ? covariance / variance : 0;
      const threshold =
        left > later ? -Infinity : mean + breakEven(waitingValue - mean, fitted, trustedRange);
      schedule[later * units + left - 1] = threshold;
      for (let path = 0; path < count; path++) {
        const normalised = now[path]!;
        if (reaches(normalised, threshold)) {
          earned[keptRow + path] = earned[tradedRow + path]! + normalised;
        }
      }
    }
  }
  return schedule;
}

/**
 * The deviation x of the price from its mean at which trading now is worth the same as waiting:
 *
 *   x = gain + slope · x
 *
 * `gain` is the mean value of waiting, less the mean price. Beyond ±`trustedRange` the slope is
 * `SLOPE_SHRINKAGE`, which is what a fitted slope of 0 gives.
 */
function breakEven(gain: number, fittedSlope: number, trustedRange: number): number {
  const slope = clamp(fittedSlope + SLOPE_SHRINKAGE * (1 - fittedSlope), 0, MAX_SLOPE);
  const trusted = clamp(gain / (1 - slope), -trustedRange, trustedRange);
  return trusted + (gain - (1 - slope) * trusted) / (1 - SLOPE_SHRINKAGE);
}

/**
 * Whether to trade at a normalised price. A tie trades, and so does the best bound. The worst bound
 * trades only if the deadline forces it, which a threshold of −Infinity means.
 */
function reaches(normalised: number, threshold: number): boolean {
  if (normalised >= 1 || threshold === -Infinity) return true;
  return normalised > 0 && normalised >= threshold - THRESHOLD_TOLERANCE;
}

/**
 * How many units to trade, from 0 to 1, with `left` units left and `later` ticks to come. If `left`
 * is fractional, the partial unit uses the threshold of a whole one. The trade is topped up to a
 * full unit only if the price also reaches the threshold of the next unit.
 */
export function scheduledUnits(
  market: Market,
  schedule: Schedule,
  units: number,
  left: number,
  later: number,
  price: number,
): number {
  const unitsLeft = Math.min(units, Math.ceil(left - 1e-9));
  const isDue = (count: number): boolean =>
    count > 0 && reaches(normalisePrice(market, price), schedule[later * units + count - 1]!);
  if (isDue(unitsLeft - 1)) return 1;
  if (!isDue(unitsLeft)) return 0;
  const part = left - (unitsLeft - 1);
  return part > 1 - 1e-9 ? 1 : part;
}

/** A weight for each path, oldest first. The weights sum to 1. */
export function recencyWeights(count: number, halfLife: number): Float64Array {
  const weights = tabulate(count, (path) => 0.5 ** ((count - 1 - path) / halfLife));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

function normalisePrice(market: Market, price: number): number {
  return signed(market, price - worstPrice(market)) / (market.maxPrice - market.minPrice);
}
