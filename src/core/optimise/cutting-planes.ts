/**
 * Minimises a weighted sum of *levels*, each the most that one range's outcomes may lose, under
 * convex conditions that are revealed only as they are broken. Both direct solvers use it.
 *
 * Any n planes that bound the possible points cross in a corner that is at least as good as the
 * optimum. If that corner breaks a condition, the condition's tangent is a new plane, a *cut*, and
 * replaces one of the n. This is the dual simplex method: see docs/mathematics.md.
 */
import { Refusal } from '../../errors.js';
import { Cuts, type Tolerances } from './cuts.js';
import { Corner } from './dual-simplex.js';
import type { Levels, RangeTree } from './levels.js';

export interface LevelSearch {
  tree: RangeTree;
  /** The lowest value of each column. The levels come first. The rest are the problem's own, near 1. */
  lowest: readonly number[];
  /** How closely the problem's own conditions must be met. See `Cuts`. */
  precision: number;
  /** Reports the conditions that a point breaks. */
  conditions: { findCuts(point: Levels, cuts: Cuts): void };
}

/** Rounding now and then spoils a corner, which its proof shows. Other tolerances then avoid that. */
const ATTEMPTS: Tolerances[] = [
  { noise: 1e-11, rounding: 4e-16 },
  { noise: 1e-9, rounding: 1e-14 },
  { noise: 1e-13, rounding: 1e-13 },
  { noise: 1e-8, rounding: 1e-12 },
  { noise: 1e-14, rounding: 1e-11 },
  { noise: 1e-10, rounding: 1e-10 },
];
const ROUNDS_PER_COLUMN = 60;
/** A round costs the square of the columns. This is a few seconds, after which HiGHS takes over. */
const MOST_WORK = 2.5e8;
/** Corners with more columns than this are too large to keep. */
const KEPT_SIZE = 64;

const cuts = new Cuts();
const corners: Corner[] = [];

/** Returns every column's value at the optimum. The next call overwrites them. */
export function minimiseLevels(search: LevelSearch): Levels {
  const { tree, lowest } = search;
  const corner = corners[lowest.length] ?? new Corner(lowest.length, cuts);
  if (lowest.length <= KEPT_SIZE) corners[lowest.length] = corner;
  const budget = { rounds: MOST_WORK / lowest.length ** 2 };
  for (const tolerances of ATTEMPTS) {
    corner.reset(lowest, tree, tolerances.noise);
    cuts.reset(corner.point, tree.spans.length, tolerances);
    if (settle(corner, search, budget) && corner.isProven(lowest, tree)) return corner.point;
  }
  throw new Refusal('solver_failed', 'The direct solver did not converge.');
}

/** Moves the corner until it breaks no condition. False if it gets stuck. */
function settle(
  corner: Corner,
  { tree, lowest, precision, conditions }: LevelSearch,
  budget: { rounds: number },
): boolean {
  const { parents } = tree;
  const { point } = corner;
  for (let round = 0; round < ROUNDS_PER_COLUMN * lowest.length && budget.rounds-- > 0; round++) {
    const first = cuts.count;
    cuts.precision = 0;
    for (let column = 0; column < lowest.length; column++) {
      const under = lowest[column]! - point[column]!;
      if (under > 0) cuts.term(column, 1).missedBy(under);
    }
    for (let level = 0; level < parents.length; level++) {
      const parent = parents[level]!;
      const over = parent < 0 ? 0 : point[level]! - point[parent]!;
      if (over > 0) cuts.term(parent, 1).term(level, -1).missedBy(over);
    }
    // The problem's own conditions have a meaning only once those hold.
    cuts.precision = precision;
    if (cuts.count === first) conditions.findCuts(point, cuts);
    if (cuts.count === first) return true;
    if (!meetAll(corner, first)) return false;
  }
  return false;
}

/** Takes the deepest of the new cuts first, and each at most once. False if one cannot be met. */
function meetAll(corner: Corner, first: number): boolean {
  const { slacks, sizes } = cuts;
  for (;;) {
    let deepest = -1;
    let depth = 0;
    for (let cut = first; cut < cuts.count; cut++) {
      const excess = cuts.excessOf(cut);
      // Half the slack, so that rounding cannot hide here a cut that was just found.
      if (excess <= slacks[cut]! / 2 || excess <= depth * sizes[cut]!) continue;
      deepest = cut;
      depth = excess / sizes[cut]!;
    }
    if (deepest < 0) return true;
    if (!corner.meet(deepest)) return false;
    slacks[deepest] = Infinity;
  }
}
