/**
 * A *level* is the most that one range's outcomes may lose: a ratio, or 1 + a shortfall over the
 * goal's scale. The direct solvers choose a level for each range, within the caps.
 */
import type { Goal, Loss } from '../loss.js';
import { holds, type Range, type Span } from '../prediction/forecast.js';

/** A value for each span, and perhaps further columns after them. */
export type Levels = Float64Array;

export interface RangeTree {
  spans: Span[];
  weights: number[];
  /** The levels that break a tie in the weighted sum: the robustness, then the consistency. */
  tieBreaks: [number, number];
  /** For each span the narrowest that contains it, whose level cannot be lower. The root's is −1. */
  parents: number[];
}

/** A range with no weight needs no level unless it breaks ties, and equal ranges share one. */
export function buildRangeTree(ranges: readonly Range[], span: Span): RangeTree {
  const [spans, weights]: [Span[], number[]] = [[], []];
  const place = (range: Span, weight: number): number => {
    let at = spans.findIndex(({ lower, upper }) => lower === range.lower && upper === range.upper);
    if (at < 0) at = spans.push({ lower: range.lower, upper: range.upper }) - 1;
    weights[at] = (weights[at] ?? 0) + weight;
    return at;
  };
  for (const range of ranges) if (range.weight > 0) place(range, range.weight);
  const tieBreaks: RangeTree['tieBreaks'] = [place(ranges[ranges.length - 1]!, 0), place(span, 0)];
  const parents = spans.map((inner) => {
    let parent = -1;
    for (let at = 0; at < spans.length; at++) {
      const outer = spans[at]!;
      if (outer !== inner && holds(outer, inner) && (parent < 0 || holds(spans[parent]!, outer))) {
        parent = at;
      }
    }
    return parent;
  });
  return { spans, weights, tieBreaks, parents };
}

function lossOfLevel({ objective, scale }: Goal, level: number): number {
  return objective === 'ratio' ? level : (level - 1) * scale;
}

export function levelOfLoss({ objective, scale }: Goal, loss: number): number {
  return objective === 'ratio' ? loss : 1 + loss / scale;
}

export function expectedLoss(goal: Goal, { weights }: RangeTree, levels: Levels): number {
  return lossOfLevel(
    goal,
    weights.reduce((total, weight, at) => total + weight * levels[at]!, 0),
  );
}

/** The most that some outcomes may lose. */
export interface Limit extends Loss {
  /** The innermost spans that contain these outcomes. */
  holders: number[];
  /** The span whose level binds, or −1 if the cap does. */
  level: number;
}

const NONE: number[] = [];

export function findLimit({ spans, parents }: RangeTree, outcomes: Span): Limit {
  let holders = NONE;
  for (let outer = 0; outer < spans.length; outer++) {
    let isLowest = holds(spans[outer]!, outcomes);
    for (let inner = 0; isLowest && inner < spans.length; inner++) {
      isLowest = parents[inner] !== outer || !holds(spans[inner]!, outcomes);
    }
    if (isLowest) holders = holders === NONE ? [outer] : [...holders, outer];
  }
  return { holders, level: -1, ratio: Infinity, shortfall: Infinity };
}

/** Sets a limit to the lowest of its levels and the caps, which are loosened by `margin`. */
export function tighten(limit: Limit, goal: Goal, levels: Levels, margin: number): Limit {
  const { holders } = limit;
  let tightest = holders[0]!;
  for (let at = 1; at < holders.length; at++) {
    if (levels[holders[at]!]! < levels[tightest]!) tightest = holders[at]!;
  }
  const loss = lossOfLevel(goal, levels[tightest]!);
  limit.ratio = goal.caps.ratio * (1 + margin);
  limit.shortfall = goal.caps.shortfall + margin * goal.scale;
  const isRatio = goal.objective === 'ratio';
  limit.level = loss < (isRatio ? limit.ratio : limit.shortfall) ? tightest : -1;
  if (limit.level >= 0 && isRatio) limit.ratio = loss;
  else if (limit.level >= 0) limit.shortfall = loss;
  return limit;
}
