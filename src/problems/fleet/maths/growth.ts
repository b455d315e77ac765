/**
 * Learns growth from usage alone: how far demand has fallen, within a term, from each past level.
 * Rises count as no change, since more can be bought later and nothing can be given back.
 */
import { sum, tidyChance } from '../../../core/numbers.js';
import type { Forecast } from '../../../core/prediction/forecast.js';

const BLOCKS_IN_RECENT = 4;
/** A level under this share of today's belongs to a business that had hardly begun. */
const LOWEST_LEVEL = 0.05;
/** So many cases of no change are added, which is all that is left of a very short history. */
const STEADY_CASES = 4;
/** The rest counts as no demand, for what no history foretells. */
const TRUST = 0.95;
const BINS = 40;
/** Past this many blocks, they are sampled evenly, so that the pairs stay few. */
const MOST_BLOCKS = 500;

export function learnGrowth(usage: Float64Array, recent: number, term: number): Forecast {
  const { length } = usage;
  const block = Math.ceil(recent / BLOCKS_IN_RECENT);
  const stride = Math.max(block, Math.ceil(length / MOST_BLOCKS));
  const meanBefore = trailingMeans(usage);

  /** The recent mean, or the last block's if that is lower, less any dip that it also had a cycle ago. */
  const levelAt = (end: number): number => {
    const [last, mean] = [meanBefore(end, block), meanBefore(end, recent)];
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
    if (level <= LOWEST_LEVEL * today) return;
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
      lower: withoutDrift((scale * total) / cases),
      upper: Infinity,
      weight: (TRUST * cases) / allCases,
    }));
  ranges.push({ lower: 0, upper: Infinity, weight: tidyChance(1 - TRUST) });
  return { ranges, span: ranges[0]! };
}

/** The mean of the `periods` before `end`, or of as many as there are. */
function trailingMeans(usage: Float64Array): (end: number, periods: number) => number {
  const totals = new Float64Array(usage.length + 1);
  for (let at = 0; at < usage.length; at++) totals[at + 1] = totals[at]! + usage[at]!;
  return (end, periods) => {
    const start = Math.max(0, end - periods);
    return withoutDrift((totals[end]! - totals[start]!) / (end - start));
  };
}

/** Long sums leave noise, and steady usage must come out as a growth of exactly 1. */
function withoutDrift(value: number): number {
  return Number(value.toPrecision(8));
}
