/**
 * Today's pattern of demand: the last whole cycles of the usage, lowered at once if it has fallen.
 * Waiting for a review costs one review's discount, while buying too much costs the whole term.
 */
import { sum, withoutNoise } from '../../../core/numbers.js';
import type { Means } from './means.js';
import { horizonOf, lookBackOf, shortestTerm, type Terms } from './terms.js';

/** The shortest window is this share of the history or the shortest cycle, whichever is less. */
const WINDOW = { share: 0.01, least: 3 };
/** A window shows a fall only if it is low by this many times the noise of its mean. */
const NOISE_MARGIN = 2;
const NOISE_BLOCKS = 60;
/** A smaller fall than this share is ignored. */
const LEAST_FALL = 0.02;
/** A cycle of more than this many horizons is a *season*: a purchase meets only a part of it. */
const SEASON_HORIZONS = 1.5;
/** Usage has collapsed if it is under this share of anything that the recent periods had before. */
const COLLAPSE = 0.5;
/** A part of a season spans at least this many of the longest rate, so that the rate can apply. */
const RATES_IN_PART = 4;

export interface Basis {
  /** How many of the last periods the pattern comes from. */
  recent: number;
  cycles: number[];
  /** The longest of them that `recent` covers whole, or 0. */
  covered: number;
  /** The pattern's mean as a share of the recent usage's. It is below 1 if that falls. */
  level: number;
  /** How many of the last periods show the fall. It is 0 for a seasonal fall that is still to come. */
  fallPeriods: number;
}

export interface Pattern extends Basis {
  demand: Float64Array;
}

/** The last `periods` show a fall, and `sample` is what usage now looks like. */
interface Fall {
  periods: number;
  sample: Float64Array;
}

/** The caller's `recent`, or else the whole cycles that are nearest to a twelfth of the term. */
export function chooseRecent(length: number, terms: Terms, cycles: number[]): number {
  const cycle = (terms.recent === undefined && longestCovered(terms, cycles)) || 1;
  const wanted = Math.max(1, Math.round(lookBackOf(terms) / cycle));
  return cycle * Math.min(wanted, Math.floor(length / cycle));
}

function longestCovered(terms: Terms, cycles: number[]): number {
  const longest = Math.max(terms.recent ?? 0, SEASON_HORIZONS * horizonOf(terms));
  return cycles.findLast((cycle) => cycle <= longest) ?? 0;
}

export function patternAsSent(usage: Float64Array, recent: number): Pattern {
  const demand = usage.subarray(-recent);
  return { demand, recent: demand.length, cycles: [], covered: 0, level: 1, fallPeriods: 0 };
}

export function findPattern(
  usage: Float64Array,
  means: Means,
  cycles: number[],
  terms: Terms,
): Pattern {
  const recent = chooseRecent(usage.length, terms, cycles);
  const covered = longestCovered(terms, cycles);
  const pattern = { ...patternAsSent(usage, recent), cycles, covered };
  const search = new FallSearch(usage, means, cycles[0] ?? Infinity, covered);
  const falls = [
    ...cycles
      .filter((cycle) => cycle > Math.max(covered, horizonOf(terms)))
      .map((season) => comingSeason(usage, means, season, horizonOf(terms))),
    search.overWholeCycles(recent, terms.recent),
    search.withinCycle(),
    search.collapse(recent),
  ];
  return falls.reduce((lowered, fall) => (fall ? lower(lowered, fall) : lowered), pattern);
}

/**
 * The demand from `start` up to `end`, if that is only a part of a long cycle and the calendar can
 * single it out: with a short term, or because of a known change. Otherwise every purchase meets
 * the whole pattern.
 */
export function partOfSeason(
  { demand, covered }: Pattern,
  terms: Terms,
  start: number,
  end: number,
): Float64Array | undefined {
  const isLong = covered > SEASON_HORIZONS * shortestTerm(terms);
  const isChanged = terms.changes.length > 0 && covered > lookBackOf(terms);
  const length = Math.max(end - start, ...terms.rates.map(({ days }) => RATES_IN_PART * days));
  if (!(isLong || isChanged) || length >= covered || demand.length < covered) return undefined;
  const lastCycle = demand.subarray(-covered);
  return Float64Array.from({ length }, (_, at) => lastCycle[(start + at) % covered]!);
}

/** What followed this point of the last season, times the growth from one season to the next. */
function comingSeason(usage: Float64Array, means: Means, season: number, horizon: number): Fall {
  const overlap = Math.min(season, usage.length - season);
  const before = means.of(overlap, season);
  const growth = before > 0 ? means.of(overlap) / before : 1;
  const sample = usage.subarray(-season, horizon - season).map((used) => used * growth);
  return { periods: 0, sample };
}

class FallSearch {
  private readonly shortest: number;
  private readonly noise: number;

  constructor(
    private readonly usage: Float64Array,
    private readonly means: Means,
    shortestCycle: number,
    /** The longest cycle that the pattern covers, or 0. */
    private readonly cycle: number,
  ) {
    const share = Math.min(Math.round(WINDOW.share * usage.length), shortestCycle);
    this.shortest = Math.max(WINDOW.least, share);
    this.noise = this.measureNoise();
  }

  /**
   * The lowest trailing window of whole cycles, if it is below the recent usage. A `recent` that
   * the caller sent may be a cycle that the history is too short to show, so a dip that also came
   * that long before is no fall.
   */
  overWholeCycles(recent: number, sentCycle = Infinity): Fall | undefined {
    const { usage, means, cycle, shortest } = this;
    const step = cycle || 1;
    const first = step * Math.ceil((cycle ? WINDOW.least : shortest) / step);
    const isComparable = first + sentCycle <= usage.length;
    const last = isComparable ? Math.min(recent, usage.length - sentCycle) : recent;
    const share = (periods: number): number => {
      const before = isComparable ? means.of(periods, sentCycle) : Infinity;
      return means.of(periods) / Math.min(means.of(recent), before);
    };
    const periods = this.lowestWindow(first, step, last, share);
    return periods ? { periods, sample: usage.subarray(-periods) } : undefined;
  }

  /**
   * A window shorter than the cycle is compared with the same part of the cycle before, so that a
   * weekend or an off-season is no fall. That earlier cycle, scaled down, is then the sample.
   */
  withinCycle(): Fall | undefined {
    const { usage, means, cycle, shortest } = this;
    if (cycle === 0) return undefined;
    const longest = Math.min(cycle, usage.length - cycle);
    const ratio = (periods: number): number => means.of(periods) / means.of(periods, cycle);
    const earlierShare = means.of(cycle, longest) / means.of(cycle);
    const share = (periods: number): number => ratio(periods) * earlierShare;
    const periods = this.lowestWindow(shortest, shortest, longest, share);
    if (!periods) return undefined;
    const scale = ratio(periods);
    const earlier = usage.subarray(-longest - cycle, -longest);
    return { periods, sample: earlier.map((used) => used * scale) };
  }

  /** A fall that is too deep to be noise counts after the fewest periods, however long the history is. */
  collapse(recent: number): Fall | undefined {
    const { usage, means } = this;
    const ceiling = means.of(Math.min(WINDOW.least, usage.length)) / COLLAPSE;
    const periods = usage.length - 1 - usage.findLastIndex((used) => used > ceiling);
    const oldest = Math.min(periods + recent, usage.length - WINDOW.least);
    if (periods < WINDOW.least || periods > oldest) return undefined;
    for (let ago = periods; ago <= oldest; ago++) {
      if (means.of(periods) >= COLLAPSE * means.of(WINDOW.least, ago)) return undefined;
    }
    return { periods, sample: usage.subarray(-periods) };
  }

  /** The window whose share of the usual level is lowest after allowing for noise, or 0 for none. */
  private lowestWindow(
    first: number,
    step: number,
    last: number,
    share: (periods: number) => number,
  ): number {
    let lowest = 1 - LEAST_FALL;
    let window = 0;
    for (let periods = first; periods <= last; periods += step * Math.ceil(periods / step / 16)) {
      const margin = NOISE_MARGIN * this.noise * Math.sqrt(this.shortest / periods);
      const bound = share(periods) * (1 + margin);
      if (!(bound < lowest)) continue;
      lowest = bound;
      window = periods;
    }
    return window;
  }

  /** The median relative change from one shortest window to the next, beyond that of a cycle ago. */
  private measureNoise(): number {
    const { means, shortest, cycle } = this;
    const usual = (ago: number): number => (cycle ? means.of(shortest, ago + cycle) : 1);
    const count = Math.min(NOISE_BLOCKS, Math.floor((means.length - cycle) / shortest) - 1);
    if (count < 1) return 0;
    const changes = new Float64Array(count).map((_, at) => {
      const ago = at * shortest;
      const newer = means.of(shortest, ago) * usual(ago + shortest);
      const older = means.of(shortest, ago + shortest) * usual(ago);
      return (2 * Math.abs(newer - older)) / (newer + older) || 0;
    });
    return changes.sort()[Math.floor((count - 1) / 2)]!;
  }
}

/**
 * Lowers each period to the sample's value of the same rank. Scaling alone would leave the periods
 * before a collapse above the new level. The order of the periods is kept, because rates need it.
 */
function lower(pattern: Pattern, { periods, sample }: Fall): Pattern {
  const before = pattern.demand;
  const ceilings = sample.toSorted();
  const demand = before.slice();
  const byRank = Uint32Array.from(before.keys()).sort((a, b) => before[a]! - before[b]!);
  byRank.forEach((at, rank) => {
    const ceiling = ceilings[Math.floor(((rank + 0.5) * ceilings.length) / demand.length)]!;
    demand[at] = Math.min(before[at]!, ceiling);
  });
  const share = sum(demand) / sum(before);
  if (!(share < 1 - LEAST_FALL)) return pattern;
  return { ...pattern, demand, level: withoutNoise(pattern.level * share), fallPeriods: periods };
}
