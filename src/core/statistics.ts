/** Confidence intervals for a mean. Every one is two-sided, at 90%. */
import jStat from 'jstat';
import { clamp, sum } from './numbers.js';

export interface Bounds {
  low: number;
  high: number;
}

/** The chance that the truth is under an interval's upper end. */
const UPPER_LEVEL = 0.95;
/** A shorter series says too little about how alike its neighbours are. */
export const SHORTEST_SERIES = 10;
const SHORT_BLOCKS = 30;
const LONG_BLOCKS = { fewest: 3, most: 8 };

/** Student's t interval. For n independent values, `degrees` is n − 1. */
export function meanInterval(mean: number, standardError: number, degrees: number): Bounds {
  const margin = jStat.studentt.inv(UPPER_LEVEL, degrees) * standardError;
  return { low: mean - margin, high: mean + margin };
}

/**
 * An interval for the mean of a series whose neighbours may be alike, by the method of batch means.
 * Short blocks measure the lag-1 autocorrelation ρ, which sets how many long blocks there can be.
 * The long blocks' variance is corrected for the likeness that an AR(1) process would leave among
 * them. The side of the longer tail is widened by the first Cornish–Fisher term (Johnson, 1978).
 * Where a known trend would pass for likeness, ρ is measured on `detrended`.
 *
 *     ρ = r + (1 + 3r) / m         Kendall's correction of the estimate r from m blocks
 *     m (1 − ρ) / (1 + ρ)          the number of independent blocks that those are worth
 *     t + |γ| (2t² + 1) / (6 √n)   the quantile on the side of the skewness γ
 */
export function seriesInterval(series: Float64Array, detrended = series): Bounds | undefined {
  const { length } = series;
  if (length < SHORTEST_SERIES) return undefined;
  const short = Math.floor(length / Math.ceil(length / SHORT_BLOCKS));
  const { autocorrelation } = describe(blockMeans(detrended, short));
  const rho = clamp(autocorrelation + (1 + 3 * autocorrelation) / short, 0, 0.99);
  const independent = (short * (1 - rho)) / (1 + rho);
  const long = clamp(Math.floor(independent / 2), LONG_BLOCKS.fewest, LONG_BLOCKS.most);

  const ofAll = varianceOfMean(rho, short);
  const correction = ofAll / (varianceOfMean(rho, short / long) - ofAll);
  const standardError = Math.sqrt(describe(blockMeans(series, long)).variance * correction);
  const { mean, skewness } = describe(series);
  const t = jStat.studentt.inv(UPPER_LEVEL, long - 1);
  const lean = (skewness * (2 * t * t + 1)) / (6 * Math.sqrt(length));
  return {
    low: mean - (t + Math.max(0, -lean)) * standardError,
    high: mean + (t + Math.max(0, lean)) * standardError,
  };
}

/** The variance of the mean of n values in a row of an AR(1) process whose own variance is 1. */
function varianceOfMean(rho: number, n: number): number {
  return ((1 + rho) / (1 - rho) - (2 * rho * (1 - rho ** n)) / (n * (1 - rho) ** 2)) / n;
}

function blockMeans(series: Float64Array, count: number): Float64Array {
  const edge = (block: number): number => Math.round((block * series.length) / count);
  return new Float64Array(count).map((_, at) => meanOf(series.subarray(edge(at), edge(at + 1))));
}

function meanOf(values: Float64Array): number {
  return sum(values) / values.length;
}

/** Moments about the mean, each divided by the count. Equal values have no skewness or autocorrelation. */
function describe(
  values: Float64Array,
): Record<'mean' | 'variance' | 'skewness' | 'autocorrelation', number> {
  const mean = meanOf(values);
  let [squares, cubes, products, before] = [0, 0, 0, 0];
  for (const value of values) {
    const deviation = value - mean;
    squares += deviation ** 2;
    cubes += deviation ** 3;
    products += deviation * before;
    before = deviation;
  }
  const variance = squares / values.length;
  const skewness = cubes / values.length / variance ** 1.5 || 0;
  return { mean, variance, skewness, autocorrelation: products / squares || 0 };
}
