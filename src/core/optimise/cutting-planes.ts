/**
 * Kelley's cutting-plane method, for both direct solvers. It minimises a weighted sum of *levels*,
 * each the most that one range's outcomes may lose, under convex conditions.
 *
 * A linear relaxation gives a point that is at least as good as the optimum. If the point breaks a
 * condition, the condition's tangent there joins the relaxation as a *cut*, and the dual simplex
 * method finds the next point. docs/mathematics.md has the conditions.
 */
import { Problem } from '../../errors.js';
import { Cuts, type Tolerances } from './cuts.js';
import { Basis } from './dual-simplex.js';
import type { Levels, RangeTree } from './levels.js';

export interface LevelSearch {
  tree: RangeTree;
  /** The lowest value of each column. The levels come first. The problem scales the rest to about 1. */
  lowest: readonly number[];
  /** The relative error in the levels at which the problem's own conditions count as met. */
  precision: number;
  /** The separation oracle: adds a cut for each condition that the point breaks. */
  conditions: { findCuts(point: Levels, cuts: Cuts): void };
}

/** If rebuilding the tableau does not get a solve unstuck, it restarts with the next of these. */
const TOLERANCES_TO_TRY: Tolerances[] = [
  { zero: 1e-11, feasibility: 4e-16 },
  { zero: 1e-9, feasibility: 1e-14 },
  { zero: 1e-13, feasibility: 1e-13 },
  { zero: 1e-8, feasibility: 1e-12 },
  { zero: 1e-14, feasibility: 1e-11 },
  { zero: 1e-10, feasibility: 1e-10 },
];
const MAX_REBUILDS = 2;
/** A solve gives up after this many multiplications, which take under a second. HiGHS then takes over. */
const MAX_WORK = 2.5e8;
/** A small solve blocks the thread that serves requests, so its budget scales with the tableau. */
const WORK_PER_ENTRY = 3000;
/** The approximate cost of one call of the oracle, in multiplications for each column. */
const ORACLE_WORK = 60;
/** When the oracle returns more cuts than this at once, only the deep ones are kept. */
const MANY_CUTS = 24;
/** A cut is then kept if its depth is at least this share of the deepest cut's. */
const DEEP_CUT_SHARE = 0.25;

/** Returns every column's value at the optimum. */
export function minimiseLevels(search: LevelSearch): Levels {
  const { tree, lowest } = search;
  let workLeft = Math.min(MAX_WORK, WORK_PER_ENTRY * (lowest.length + 10) ** 2);
  for (const tolerances of TOLERANCES_TO_TRY) {
    const point = new Float64Array(lowest.length);
    const cuts = new Cuts(point, tree.spans.length, tolerances);
    const basis = new Basis(cuts, lowest, tree, workLeft);
    for (let rebuilds = 0; rebuilds <= MAX_REBUILDS; rebuilds++) {
      if (converge(basis, cuts, search) && basis.isOptimal()) return point;
      basis.rebuild();
    }
    workLeft = basis.workLeft;
  }
  throw new Problem('solver_failed', 'The direct solver did not converge.');
}

/** Adds cuts and pivots until the point breaks no condition. False if it gets stuck. */
function converge(basis: Basis, cuts: Cuts, search: LevelSearch): boolean {
  let firstNew = 0;
  while (basis.reoptimise(firstNew)) {
    firstNew = cuts.count;
    basis.workLeft -= ORACLE_WORK * cuts.point.length;
    addViolatedCuts(cuts, search, 0);
    const added = cuts.count - firstNew;
    if (added === 0) return true;
    if (added > MANY_CUTS) {
      const deepest = cuts.removeFrom(firstNew);
      addViolatedCuts(cuts, search, DEEP_CUT_SHARE * deepest);
    }
  }
  return false;
}

/** Adds the cuts that the point violates with a depth of `minDepth` or more. */
function addViolatedCuts(cuts: Cuts, search: LevelSearch, minDepth: number): void {
  const { point } = cuts;
  const { tree, lowest, precision, conditions } = search;
  const countBefore = cuts.count;
  cuts.minDepth = minDepth;
  cuts.precision = 0;
  for (let column = 0; column < lowest.length; column++) {
    const under = lowest[column]! - point[column]!;
    if (under > 0) cuts.term(column, 1).addIfViolated(under);
  }
  for (let level = 0; level < tree.parents.length; level++) {
    const parent = tree.parents[level]!;
    const over = parent < 0 ? 0 : point[level]! - point[parent]!;
    if (over > 0) cuts.term(parent, 1).term(level, -1).addIfViolated(over);
  }
  // The oracle needs a point within its bounds, and no level above its parent's.
  cuts.precision = precision;
  if (cuts.count === countBefore) conditions.findCuts(point, cuts);
}
