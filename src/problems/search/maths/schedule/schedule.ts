/**
 * A plan that knows the time, from sample paths, by the regression of Longstaff and Schwartz (2001).
 * The quantity is split into *units* of one full trade. Going back from the last tick, it fits what
 * each unit goes on to earn to the price now, and trades the unit when the price beats that.
 * O(paths × ticks × units).
 */
import { tabulate } from '../../../../core/lists.js';
import { clamp, sum } from '../../../../core/numbers.js';
import { type Market, signed, worstPrice } from '../market.js';

export interface Paths {
  /** Path after path, oldest first. */
  prices: Float64Array;
  count: number;
  /** A path counts half as much as the one this many later. Infinity for all alike. */
  halfLife: number;
}

/**
 * For each tick, counted back from the last, and each number of units left: the price from which one
 * of them is traded, as its place between the worst bound (0) and the best (1).
 */
export type Schedule = Float32Array;

/** A slope fitted to few paths is too flat, as a price says more about the next ones than it seems. */
const PULL_TO_ONE = 0.45;
/** Under 1, so that a better price is always more worth trading at. */
const STEEPEST = 0.97;
/** The fitted slope holds for this many standard deviations. No path speaks for a price beyond. */
const TRUSTED_DEVIATIONS = 12;
/** A threshold is stored in 32 bits, so a price that is this close to it is a tie. */
const TIE = 1e-7;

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
    let [mean, variance] = [0, 0];
    for (let path = 0; path < count; path++) {
      now[path] = clamp(placeOf(market, prices[(path + 1) * ticks - 1 - later]!), 0, 1);
      mean += weights[path]! * now[path]!;
    }
    for (let path = 0; path < count; path++) variance += weights[path]! * (now[path]! - mean) ** 2;
    const reach = TRUSTED_DEVIATIONS * Math.sqrt(variance);

    // With more units than later ticks, one must go now.
    for (let left = Math.min(units, later + 1); left > 0; left--) {
      const [kept, traded] = [left * count, (left - 1) * count];
      let [worth, covariance] = [0, 0];
      for (let path = 0; path < count; path++) {
        const weighted = weights[path]! * (earned[kept + path]! - earned[traded + path]!);
        worth += weighted;
        covariance += weighted * (now[path]! - mean);
      }
      const fitted = variance > 1e-18 ? covariance / variance : 0;
      const threshold = left > later ? -Infinity : mean + breakEven(worth - mean, fitted, reach);
      schedule[later * units + left - 1] = threshold;
      for (let path = 0; path < count; path++) {
        const place = now[path]!;
        if (reaches(place, threshold)) earned[kept + path] = earned[traded + path]! + place;
      }
    }
  }
  return schedule;
}

/**
 * The surprise x, a price less its mean, at which trading now equals waiting: x = gain + slope · x.
 * The part of x beyond `reach` has the slope of paths that show none, `PULL_TO_ONE`.
 */
function breakEven(gain: number, fittedSlope: number, reach: number): number {
  const slope = clamp(fittedSlope + PULL_TO_ONE * (1 - fittedSlope), 0, STEEPEST);
  const trusted = clamp(gain / (1 - slope), -reach, reach);
  return trusted + (gain - (1 - slope) * trusted) / (1 - PULL_TO_ONE);
}

/** A tie trades now. So does the best bound, and the worst bound only if the unit must go. */
function reaches(place: number, threshold: number): boolean {
  if (place >= 1 || threshold === -Infinity) return true;
  return place > 0 && place >= threshold - TIE;
}

/**
 * How many units to trade, with `left` of them and `later` ticks to come. Part of a unit goes on the
 * terms of a whole one, and the rest of the trade on those of the next.
 */
export function scheduledUnits(
  market: Market,
  schedule: Schedule,
  units: number,
  left: number,
  later: number,
  price: number,
): number {
  const begun = Math.min(units, Math.ceil(left - 1e-9));
  const isDue = (count: number): boolean =>
    count > 0 && reaches(placeOf(market, price), schedule[later * units + count - 1]!);
  if (isDue(begun - 1)) return 1;
  const part = left - (begun - 1);
  return isDue(begun) ? (part > 1 - 1e-9 ? 1 : part) : 0;
}

/** A weight for each path, oldest first. The weights sum to 1. */
export function recencyWeights(count: number, halfLife: number): Float64Array {
  const weights = tabulate(count, (path) => 0.5 ** ((count - 1 - path) / halfLife));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

function placeOf(market: Market, price: number): number {
  return signed(market, price - worstPrice(market)) / (market.maxPrice - market.minPrice);
}
