/**
 * Learns growth from usage alone: how far demand has fallen, within a term, from each past level.
 * Rises count as no change, since more can be bought later and nothing can be given back.
 */
import { sum, roundProbability } from '../../../core/numbers.js';
import type { Forecast } from '../../../core/prediction/forecast.js';

/** The level of usage is measured once per *block*, and `recent` is split into this many blocks. */
const BLOCKS_IN_RECENT = 4;
/** Past levels under this share of today's are ignored, as the business had hardly begun then. */
const MIN_LEVEL_SHARE = 0.05;
/** A prior of this many cases of no change, so that a very short history predicts steady usage. */
const STEADY_CASES = 4;
/**
 * The confidence in the learned growth. The remaining probability goes to zero demand, to allow for
 * falls that no history predicts.
 */
const CONFIDENCE = 0.95;
const BINS = 40;
/** A history with more blocks is sampled evenly, because the work is quadratic in their number. */
const MAX_BLOCKS = 500;

export function learnGrowth(usage: Float64Array, recent: number, term: number): Forecast {
  const { length } = usage;
  const block = Math.ceil(recent / BLOCKS_IN_RECENT);
  const stride = Math.max(block, Math.ceil(length / MAX_BLOCKS));
  const meanBefore = trailingMeans(usage);

  /**
   * The level of usage at `end`. It is the mean over `recent` periods, lowered if the last block
   * shows a fall. A dip that the block also had one cycle (`recent` periods) earlier is seasonal,
   * and does not count as a fall.
   */
  const levelAt = (end: number): number => {
    const last = meanBefore(end, block);
    const mean = meanBefore(end, recent);
    const cycleAgo = end >= recent + block ? meanBefore(end - recent, block) : mean;
    return last >= cycleAgo ? mean : Math.min(mean, Math.max(last, (mean * last) / cycleAgo));
  };
  const today = levelAt(length);
  const levels = [today];
  for (let end = length - stride; end >= block; end -= stride) levels.unshift(levelAt(end));

  // A history shorter than the term has seen only a part of any fall, so the fall is compounded.
  const compounding = Math.max(1, term / length);
  const bins = Array.from({ length: BINS + 1 }, () => ({ cases: 0, total: 0 }));
  bins[BINS] = { cases: STEADY_CASES, total: STEADY_CASES };
  levels.forEach((level, at) => {
    if (level <= MIN_LEVEL_SHARE * today) return;
    for (const later of levels.slice(at + 1, at + 1 + Math.ceil(term / stride))) {
      const share = Math.min(1, later / level) ** compounding;
      const bin = bins[Math.floor(share * BINS)]!;
      bin.cases++;
      bin.total += share;
    }
  });

  const scale = today > 0 ? today / meanBefore(length, recent) : 0;
  const allCases = sum(bins.map(({ cases }) => cases));
  const ranges = bins
    .filter(({ cases }) => cases > 0)
    .map(({ cases, total }) => ({
      lower: withoutSumError((scale * total) / cases),
      upper: Infinity,
      weight: (CONFIDENCE * cases) / allCases,
    }));
  ranges.push({ lower: 0, upper: Infinity, weight: roundProbability(1 - CONFIDENCE) });
  return { ranges, span: ranges[0]! };
}

/** The mean of the `periods` before `end`, or of as many as there are. */
function trailingMeans(usage: Float64Array): (end: number, periods: number) => number {
  const totals = new Float64Array(usage.length + 1);
  for (let at = 0; at < usage.length; at++) totals[at + 1] = totals[at]! + usage[at]!;
  return (end, periods) => {
    const start = Math.max(0, end - periods);
    return withoutSumError((totals[end]! - totals[start]!) / (end - start));
  };
}

/** Rounds away the error of long sums, so that steady usage gives a growth of exactly 1. */
function withoutSumError(value: number): number {
  return Number(value.toPrecision(8));
}
