/**
 * A *level* is the most that one range's outcomes may lose: a ratio, or 1 + a shortfall over the
 * goal's scale. The direct solvers choose a level for each range, within the caps.
 */
import type { Goal, Loss } from '../loss.js';
import { holds, type Range, type Span } from '../prediction/forecast.js';

/** A level for each span of the tree, followed by any columns that the problem adds. */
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
  const spans: Span[] = [];
  const weights: number[] = [];
  const addSpan = (range: Span, weight: number): number => {
    let at = spans.findIndex(({ lower, upper }) => lower === range.lower && upper === range.upper);
    if (at < 0) {
      at = spans.length;
      spans.push({ lower: range.lower, upper: range.upper });
    }
    weights[at] = (weights[at] ?? 0) + weight;
    return at;
  };
  for (const range of ranges) if (range.weight > 0) addSpan(range, range.weight);
  const tieBreaks: RangeTree['tieBreaks'] = [addSpan(ranges.at(-1)!, 0), addSpan(span, 0)];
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

/** Finds which spans limit these outcomes. The limit has no values until `tighten` sets them. */
export function findLimit({ spans, parents }: RangeTree, outcomes: Span): Limit {
  const holders: number[] = [];
  for (let outer = 0; outer < spans.length; outer++) {
    if (!holds(spans[outer]!, outcomes)) continue;
    const isInChild = spans.some((inner, at) => parents[at] === outer && holds(inner, outcomes));
    if (!isInChild) holders.push(outer);
  }
  return { holders, level: -1, ratio: Infinity, shortfall: Infinity };
}

/** Caps are this much looser, so that rounding error cannot make the lowest possible one infeasible. */
export const CAP_MARGIN = 1e-13;

/** Sets a limit to the lowest of its levels and the caps, which are loosened by `margin`. */
export function tighten(limit: Limit, goal: Goal, levels: Levels, margin = CAP_MARGIN): Limit {
  const { holders } = limit;
  let tightest = holders[0]!;
  for (let at = 1; at < holders.length; at++) {
    if (levels[holders[at]!]! < levels[tightest]!) tightest = holders[at]!;
  }
  const loss = lossOfLevel(goal, levels[tightest]!);
  limit.ratio = goal.caps.ratio * (1 + margin);
  limit.shortfall = goal.caps.shortfall + margin * goal.scale;
  limit.level = -1;
  if (goal.objective === 'ratio' && loss < limit.ratio) {
    limit.level = tightest;
    limit.ratio = loss;
  } else if (goal.objective === 'shortfall' && loss < limit.shortfall) {
    limit.level = tightest;
    limit.shortfall = loss;
  }
  return limit;
}
