/**
 * Kelley's cutting-plane method, for both direct solvers. It minimises a weighted sum of *levels*,
 * each the most that one range's outcomes may lose, under convex conditions.
 *
 * A linear relaxation gives a point that is at least as good as the optimum. If the point breaks a
 * condition, the condition's tangent there joins the relaxation as a *cut*, and the dual simplex
 * method finds the next point. docs/mathematics.md has the conditions.
 */
import { Refusal } from '../../errors.js';
import { Cuts, type Tolerances } from './cuts.js';
import { Basis } from './dual-simplex.js';
import type { Levels, RangeTree } from './levels.js';

export interface LevelSearch {
  tree: RangeTree;
  /** The lowest value of each column. The levels come first. The rest are the problem's own, near 1. */
  lowest: readonly number[];
  /** The relative error in the levels at which the problem's own conditions count as met. */
  precision: number;
  /** The separation oracle: adds a cut for each condition that the point breaks. */
  conditions: { findCuts(point: Levels, cuts: Cuts): void };
}

/** Rounding can spoil a basis, which its duality gap shows. The solve restarts with the next of these. */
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
/** A basis with up to this many columns is kept for the next solve of its size. */
const KEPT_SIZE = 64;

const cuts = new Cuts();
const bases: Basis[] = [];

/** Returns every column's value at the optimum. The next call overwrites them. */
export function minimiseLevels(search: LevelSearch): Levels {
  const { tree, lowest } = search;
  const basis = bases[lowest.length] ?? new Basis(lowest.length, cuts);
  if (lowest.length <= KEPT_SIZE) bases[lowest.length] = basis;
  const budget = { rounds: MOST_WORK / lowest.length ** 2 };
  for (const tolerances of ATTEMPTS) {
    basis.reset(lowest, tree, tolerances.noise);
    cuts.reset(basis.point, tree.spans.length, tolerances);
    if (converge(basis, search, budget) && basis.isOptimal(lowest, tree)) return basis.point;
  }
  throw new Refusal('solver_failed', 'The direct solver did not converge.');
}

/** Adds cuts and pivots until the point breaks no condition. False if it gets stuck. */
function converge(
  basis: Basis,
  { tree, lowest, precision, conditions }: LevelSearch,
  budget: { rounds: number },
): boolean {
  const { parents } = tree;
  const { point } = basis;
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
    // The oracle needs a point within its bounds, and no level above its parent's.
    cuts.precision = precision;
    if (cuts.count === first) conditions.findCuts(point, cuts);
    if (cuts.count === first) return true;
    if (!enterCuts(basis, first)) return false;
  }
  return false;
}

/** Pivots each new cut in at most once, the most violated first. False if one is infeasible. */
function enterCuts(basis: Basis, first: number): boolean {
  const { slacks, sizes } = cuts;
  for (;;) {
    let deepest = -1;
    let depth = 0;
    for (let cut = first; cut < cuts.count; cut++) {
      const excess = cuts.violation(cut);
      // Half the slack, so that rounding cannot hide here a cut that was just found.
      if (excess <= slacks[cut]! / 2 || excess <= depth * sizes[cut]!) continue;
      deepest = cut;
      depth = excess / sizes[cut]!;
    }
    if (deepest < 0) return true;
    if (!basis.pivot(deepest)) return false;
    slacks[deepest] = Infinity;
  }
}
