/** Confidence intervals for a mean. Every one is two-sided, at 90%. */
import jStat from 'jstat';
import { clamp, sum } from './numbers.js';

export interface Bounds {
  low: number;
  high: number;
}

/** A two-sided 90% interval ends at the 95th percentile. */
const UPPER_LEVEL = 0.95;
/** A shorter series is too short to estimate its autocorrelation, and gets no interval. */
export const SHORTEST_SERIES = 10;
/** The autocorrelation is estimated from the means of at most this many blocks. */
const SHORT_BLOCKS = 30;
/** The range of the number of blocks from which the standard error is estimated. */
const LONG_BLOCKS = { fewest: 3, most: 8 };

/** Student's t interval. For n independent values, `degrees` is n − 1. */
export function meanInterval(mean: number, standardError: number, degrees: number): Bounds {
  const margin = jStat.studentt.inv(UPPER_LEVEL, degrees) * standardError;
  return { low: mean - margin, high: mean + margin };
}

/** Wilson's interval for the chance of an event that happened `count` times in `trials`. */
export function shareInterval(count: number, trials: number): Bounds {
  const z = jStat.normal.inv(UPPER_LEVEL, 0, 1);
  const centre = count + z ** 2 / 2;
  const margin = z * Math.sqrt((count * (trials - count)) / trials + z ** 2 / 4);
  const share = (value: number): number => clamp(value / (trials + z ** 2), 0, 1);
  return { low: share(centre - margin), high: share(centre + margin) };
}

/** How far from 0 chance could put the sum of independent amounts, if either sign were as likely. */
export function marginOfSum(amounts: number[]): number {
  if (amounts.length === 0) return 0;
  const standardError = Math.sqrt(sum(amounts.map((amount) => amount ** 2)));
  return meanInterval(0, standardError, amounts.length).high;
}

/**
 * An interval for the mean of a series that may be autocorrelated, by the method of batch means.
 * Short blocks measure the lag-1 autocorrelation ρ, which sets how many long blocks there can be.
 * The long blocks' variance is corrected for the correlation that an AR(1) process leaves among
 * them. The side of the longer tail is widened by the first Cornish–Fisher term (Johnson, 1978).
 * Where a known trend would look like autocorrelation, ρ is measured on `detrended`.
 *
 *     ρ = r + (1 + 3r) / m         Kendall's correction of the estimate r from m blocks
 *     m (1 − ρ) / (1 + ρ)          the number of independent blocks that those are worth
 *     t + |γ| (2t² + 1) / (6 √n)   the quantile on the side of the skewness γ
 */
export function seriesInterval(series: Float64Array, detrended = series): Bounds | undefined {
  const { length } = series;
  if (length < SHORTEST_SERIES) return undefined;
  const shortBlocks = Math.floor(length / Math.ceil(length / SHORT_BLOCKS));
  const { autocorrelation } = moments(blockMeans(detrended, shortBlocks));
  const rho = clamp(autocorrelation + (1 + 3 * autocorrelation) / shortBlocks, 0, 0.99);
  const independent = (shortBlocks * (1 - rho)) / (1 + rho);
  const longBlocks = clamp(Math.floor(independent / 2), LONG_BLOCKS.fewest, LONG_BLOCKS.most);

  const overallVariance = varianceOfMean(rho, shortBlocks);
  const correction =
    overallVariance / (varianceOfMean(rho, shortBlocks / longBlocks) - overallVariance);
  const standardError = Math.sqrt(moments(blockMeans(series, longBlocks)).variance * correction);
  const { mean, skewness } = moments(series);
  const t = jStat.studentt.inv(UPPER_LEVEL, longBlocks - 1);
  const skewCorrection = (skewness * (2 * t * t + 1)) / (6 * Math.sqrt(length));
  return {
    low: mean - (t + Math.max(0, -skewCorrection)) * standardError,
    high: mean + (t + Math.max(0, skewCorrection)) * standardError,
  };
}

/** The variance of the mean of n consecutive values of an AR(1) process whose own variance is 1. */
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
function moments(
  values: Float64Array,
): Record<'mean' | 'variance' | 'skewness' | 'autocorrelation', number> {
  const mean = meanOf(values);
  let squares = 0;
  let cubes = 0;
  let lagProducts = 0;
  let previousDeviation = 0;
  for (const value of values) {
    const deviation = value - mean;
    squares += deviation ** 2;
    cubes += deviation ** 3;
    lagProducts += deviation * previousDeviation;
    previousDeviation = deviation;
  }
  const variance = squares / values.length;
  const skewness = cubes / values.length / variance ** 1.5 || 0;
  return { mean, variance, skewness, autocorrelation: lagProducts / squares || 0 };
}
