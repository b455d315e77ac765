/**
 * Learns growth from usage alone: for each time ahead, how far demand has fallen between past levels
 * that far apart. Rises count as no change, since more can be bought later and nothing can be given
 * back. Nothing here depends on the term, and each quantile only falls with time, so a longer term
 * never looks safer than a shorter one.
 */
import { roundProbability } from '../../../core/numbers.js';
import type { Forecast } from '../../../core/prediction/forecast.js';
import type { Means } from './means.js';

/** The forecast of growth for the periods from `start` up to `end`, taken together. */
export type Outlook = (start: number, end: number) => Forecast;

/** A level is the mean over this share of the history, in whole cycles. */
const LEVEL = { share: 1 / 16, least: 3 };
/** The future is cut into bands of time, each of which ends this many times as far ahead. */
const BAND_RATIO = 1.4;
/** The pairs of levels that are sampled for each band. */
const PAIRS = 48;
const QUANTILES = 20;
/** A prior of this many levels with no change, so that a very short history predicts steady usage. */
const STEADY_LEVELS = 1;
/**
 * The confidence in the learned growth. The remaining probability goes to zero demand, to allow for
 * falls that no history predicts.
 */
const CONFIDENCE = 0.95;
/** Growth is rounded to this many steps between 0 and 1. */
const STEPS = 40;

interface Band {
  start: number;
  end: number;
  /** Equally likely shares of today's level that are left. */
  shares: number[];
}

export function learnGrowth(means: Means, cycles: number[], horizon: number): Outlook {
  const window = levelWindow(means.length, cycles);
  const reach = longestLag(means.length, cycles);
  const steady = Array<number>(QUANTILES).fill(1);
  const atReach = reach > 0 ? sharesLeft(means, window, reach) : steady;
  const bands: Band[] = [];
  for (let start = 0; start < horizon; start = bands.at(-1)!.end) {
    const end = Math.max(start + window, Math.ceil(start * BAND_RATIO));
    const lag = Math.ceil((start + end) / 2);
    // Past the longest lag that the history shows, its falls are compounded.
    const seen =
      lag < reach
        ? sharesLeft(means, window, lag)
        : atReach.map((share) => share ** (lag / Math.max(1, reach)));
    const earlier = bands.at(-1)?.shares ?? steady;
    bands.push({ start, end, shares: seen.map((share, at) => Math.min(share, earlier[at]!)) });
  }
  return (start, end) => mixBands(bands, start, end);
}

/** Whether the history has two levels to compare. If not, demand is taken to be steady. */
export function canLearn(length: number, cycles: number[]): boolean {
  return longestLag(length, cycles) > 0;
}

function levelWindow(length: number, cycles: number[]): number {
  const cycle = cycles.at(-1) ?? 1;
  return cycle * Math.ceil(Math.max(LEVEL.least, Math.round(LEVEL.share * length)) / cycle);
}

/** A longer lag would have too few pairs of levels. */
function longestLag(length: number, cycles: number[]): number {
  return Math.floor((length - levelWindow(length, cycles)) / 2);
}

/**
 * The quantiles of the share of a level that was left `lag` periods later. Levels that are like
 * today's count the most: that an off-season held up says little about the season, and that a large
 * load once left says little about the small one that stayed.
 */
function sharesLeft(means: Means, window: number, lag: number): number[] {
  const span = means.length - window - lag;
  const today = means.of(window);
  const falls: { share: number; weight: number }[] = [];
  let total = (STEADY_LEVELS * PAIRS * window) / (span + window);
  for (let pair = 0; pair < PAIRS; pair++) {
    const ago = Math.round((pair * span) / (PAIRS - 1));
    const level = means.of(window, ago + lag);
    const later = means.of(window, ago);
    const weight = level === today ? 1 : (Math.min(level, today) / Math.max(level, today)) ** 2;
    total += weight;
    if (later < level) falls.push({ share: later / level, weight });
  }
  const shares = Array<number>(QUANTILES).fill(1);
  let below = 0;
  for (const { share, weight } of falls.sort((a, b) => a.share - b.share)) {
    const from = Math.round((QUANTILES * below) / total);
    below += weight;
    shares.fill(share, from, Math.round((QUANTILES * below) / total));
  }
  return shares;
}

function mixBands(bands: Band[], start: number, end: number): Forecast {
  const weights = Array<number>(STEPS + 1).fill(0);
  for (const band of bands) {
    const periods = Math.min(end, band.end) - Math.max(start, band.start);
    if (periods <= 0) continue;
    const weight = (CONFIDENCE * periods) / (end - start) / QUANTILES;
    for (const share of band.shares) weights[Math.round(share * STEPS)]! += weight;
  }
  const ranges = weights
    .map((weight, step) => ({ lower: step / STEPS, upper: Infinity, weight }))
    .filter(({ weight }) => weight > 0);
  ranges.push({ lower: 0, upper: Infinity, weight: roundProbability(1 - CONFIDENCE) });
  return { ranges, span: ranges[0]! };
}
