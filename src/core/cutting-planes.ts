/**
 * Minimises a weighted sum of *levels*, each the most that one range's outcomes may lose, under
 * convex conditions that are revealed only as they are broken. Both direct solvers use it.
 *
 * Any n planes that bound the possible points cross in a corner that is at least as good as the
 * optimum. If that corner breaks a condition, the condition's tangent is a new plane, a *cut*, and
 * replaces one of the n. This is the dual simplex method: see docs/mathematics.md.
 */
import { Problem } from '../errors.js';
import { Corner, type Cut } from './corner.js';
import type { Layout } from './levels.js';

/**
 * Reports that a condition is missed by `excess`, and how much a rise in each of some columns makes
 * up. A negative column stands for a constant, and is ignored.
 */
export type AddCut = (excess: number, columns: number[], slopes: number[]) => void;

export interface LevelSearch {
  layout: Layout;
  /** The lowest value of each column. The levels come first. The rest are the problem's own, near 1. */
  lowest: readonly number[];
  /** A curved condition may be missed by what this share of its levels would make up, up to this much. */
  precision: number;
  findCuts(point: readonly number[], addCut: AddCut): void;
}

/**
 * Rounding now and then spoils a corner, which its certificate shows. Each further attempt draws the
 * lines elsewhere: below which share a slope is noise, and by which share a condition may be missed.
 */
const ATTEMPTS = [
  { noise: 1e-11, rounding: 4e-16 },
  { noise: 1e-9, rounding: 1e-14 },
  { noise: 1e-13, rounding: 1e-13 },
  { noise: 1e-8, rounding: 1e-12 },
  { noise: 1e-14, rounding: 1e-11 },
  { noise: 1e-10, rounding: 1e-10 },
];
const ROUNDS_PER_COLUMN = 60;

/** Returns every column's value at the optimum. */
export function bestLevels(search: LevelSearch): number[] {
  const { weights, tieBreaks } = search.layout;
  for (const tolerances of ATTEMPTS) {
    const corner = new Corner(search.lowest, weights, tieBreaks, tolerances.noise);
    if (settle(corner, search, tolerances) && corner.isProven()) return corner.point;
  }
  throw new Problem('solver_failed', 'The direct solver did not converge.');
}

/** Moves the corner until it breaks no condition. False if it gets stuck. */
function settle(
  corner: Corner,
  search: LevelSearch,
  { noise, rounding }: (typeof ATTEMPTS)[number],
): boolean {
  const { lowest, precision } = search;
  const { parents } = search.layout;
  const { point } = corner;
  const cuts: Cut[] = [];
  const addCut: AddCut = (excess, columns, slopes) => {
    let size = 0;
    for (let at = 0; at < columns.length; at++) {
      if (columns[at]! < 0) columns[at] = slopes[at] = 0;
      size += Math.abs(slopes[at]!) * Math.max(1, point[columns[at]!]!);
    }
    let bound = excess;
    let leverage = 0;
    for (let at = 0; at < columns.length; at++) {
      const value = point[columns[at]!]!;
      // A trace of a slope would send the corner far away, and its way back would lose digits.
      if (Math.abs(slopes[at]!) * Math.max(1, value) < size * noise) slopes[at] = 0;
      bound += slopes[at]! * value;
      if (columns[at]! < parents.length) leverage += Math.abs(slopes[at]! * value);
    }
    const slack = size * rounding + (isCurved ? Math.min(leverage, 1) * precision : 0);
    if (excess > slack) cuts.push({ columns, slopes, bound, size, slack });
  };

  let isCurved = false;
  for (let round = 0; round < ROUNDS_PER_COLUMN * lowest.length; round++) {
    isCurved = false;
    for (let column = 0; column < lowest.length; column++) {
      const under = lowest[column]! - point[column]!;
      if (under > rounding) addCut(under, [column], [1]);
    }
    for (let level = 0; level < parents.length; level++) {
      const parent = parents[level]!;
      const over = parent < 0 ? 0 : point[level]! - point[parent]!;
      if (over > rounding) addCut(over, [parent, level], [1, -1]);
    }
    // The problem's own conditions have a meaning only once those hold.
    isCurved = true;
    if (cuts.length === 0) search.findCuts(point, addCut);
    if (cuts.length === 0) return true;
    if (!meetAll(corner, cuts)) return false;
  }
  return false;
}

/** Takes the deepest cut first, and each at most once. False if one of them cannot be met. */
function meetAll(corner: Corner, cuts: Cut[]): boolean {
  for (;;) {
    let deepest = -1;
    let depth = 0;
    for (let at = 0; at < cuts.length; at++) {
      const cut = cuts[at]!;
      const excess = corner.excessOf(cut);
      // Half the slack, so that rounding cannot hide here a cut that was just found.
      if (excess <= cut.slack / 2 || excess <= depth * cut.size) continue;
      deepest = at;
      depth = excess / cut.size;
    }
    if (deepest < 0) break;
    if (!corner.meet(cuts[deepest]!)) return false;
    cuts[deepest] = cuts[cuts.length - 1]!;
    cuts.pop();
  }
  while (cuts.length > 0) cuts.pop();
  return true;
}
