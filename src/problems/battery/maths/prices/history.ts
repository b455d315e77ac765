/** The price history, and the usual prices from it that stand in for missing forecasts. */
import { clamp, sum } from '../../../../core/numbers.js';

/** Oldest first, up to the present slot. NaN is a missing value. */
export interface PriceHistory {
  prices: Float64Array;
  forecasts: Float64Array;
  slotsPerDay: number;
}

/**
 * How much history is used: the longer of these. Older days would have too little weight to matter,
 * but a market with few slots a day needs them to have enough data.
 */
const MAX_HISTORY = { days: 90, slots: 360 };

/** In the usual prices, a day counts half as much as one this many days later. */
const HALF_LIFE_DAYS = 5;

/** Spikes are clipped to within this multiple of a typical price's size from the usual price. */
const SPIKE_LIMIT = 2;

export function recentPart(history: PriceHistory, days?: number): PriceHistory {
  const { prices, forecasts, slotsPerDay } = history;
  const kept =
    days === undefined
      ? Math.max(MAX_HISTORY.slots, MAX_HISTORY.days * slotsPerDay)
      : days * slotsPerDay;
  const start = Math.max(0, prices.length - kept);
  return { prices: prices.subarray(start), forecasts: forecasts.subarray(start), slotsPerDay };
}

/**
 * The usual price at each time of day: a running mean over the days, with spikes clipped and
 * neighbouring slots smoothed. Returns it for each slot of the history, from earlier days only, and
 * then for one day more. It is NaN until a price has been seen.
 */
export function usualPrices({ prices, slotsPerDay }: PriceHistory): Float64Array {
  const usual = new Float64Array(prices.length + slotsPerDay).fill(NaN);
  const sums = new Float64Array(slotsPerDay);
  const weights = new Float64Array(slotsPerDay);
  const decay = 0.5 ** (1 / HALF_LIFE_DAYS);
  // Days are counted back from the present slot, so the first may begin before the history does.
  for (let end = prices.length % slotsPerDay; end <= prices.length; end += slotsPerDay) {
    const start = end - slotsPerDay;
    const day = prices.subarray(Math.max(0, start), end);
    const sorted = sortedNumbers(day);
    const median = quantile(sorted, 0.5);
    const meanAbsolute = meanSize(day);
    for (let time = 0; time < slotsPerDay; time++) {
      const price = prices[start + time] ?? NaN;
      if (Number.isNaN(price)) continue;
      const expected = Number.isNaN(usual[start + time]) ? median : usual[start + time]!;
      const limit = SPIKE_LIMIT * (Math.max(Math.abs(median), Math.abs(expected)) || meanAbsolute);
      sums[time] = decay * sums[time]! + clamp(price, expected - limit, expected + limit);
      weights[time] = decay * weights[time]! + 1;
    }
    usual.set(smoothedMeans(sums, weights), end);
  }
  return usual;
}

/**
 * The mean at each time of day, smoothed by a triangular kernel that reaches just under an hour
 * each way. A time with no data in reach gets the mean of the whole day.
 */
function smoothedMeans(sums: Float64Array, weights: Float64Array): Float64Array {
  const { length } = sums;
  const width = Math.ceil(length / 24);
  const overall = sum(sums) / sum(weights);
  return sums.map((_, time) => {
    let total = 0;
    let weight = 0;
    for (let offset = 1 - width; offset < width; offset++) {
      const other = (time + offset + length) % length;
      total += (width - Math.abs(offset)) * sums[other]!;
      weight += (width - Math.abs(offset)) * weights[other]!;
    }
    return weight > 0 ? total / weight : overall;
  });
}

/** The mean of the absolute values that are not missing. */
export function meanSize(values: Float64Array): number {
  const sizes = values.filter(Number.isFinite).map(Math.abs);
  return sum(sizes) / sizes.length;
}

/** The values that are not missing, ascending. */
export function sortedNumbers(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  // NaN sorts last.
  return sorted.subarray(0, sorted.findLastIndex((value) => !Number.isNaN(value)) + 1);
}

export function quantile(sorted: Float64Array, share: number): number {
  return sorted[Math.round(share * (sorted.length - 1))] ?? NaN;
}
