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
  /** The lowest value of each column. The levels come first. The rest are the problem's own, near 1. */
  lowest: readonly number[];
  /** The relative error in the levels at which the problem's own conditions count as met. */
  precision: number;
  /** The separation oracle: adds a cut for each condition that the point breaks. */
  conditions: { findCuts(point: Levels, cuts: Cuts): void };
}

/** If rebuilding does not mend a basis, the solve starts again with the next of these. */
const ATTEMPTS: Tolerances[] = [
  { noise: 1e-11, rounding: 4e-16 },
  { noise: 1e-9, rounding: 1e-14 },
  { noise: 1e-13, rounding: 1e-13 },
  { noise: 1e-8, rounding: 1e-12 },
  { noise: 1e-14, rounding: 1e-11 },
  { noise: 1e-10, rounding: 1e-10 },
];
const REBUILDS = 2;
/** A solve gives up after this many multiplications, which take under a second. HiGHS then takes over. */
const MOST_WORK = 2.5e8;
/** A small solve runs on the thread that serves requests, so it gets only this much a tableau entry. */
const WORK_PER_ENTRY = 3000;
/** About what the oracle costs for each column. */
const ORACLE_WORK = 60;
/** Among many new cuts, those under this share of the deepest are not worth a pivot yet. */
const [MANY_CUTS, SHALLOW] = [24, 0.25];
/** A basis with up to this many columns is kept for the next solve of its size. */
const KEPT_SIZE = 64;

const cuts = new Cuts();
const bases: Basis[] = [];

/** Returns every column's value at the optimum. The next call overwrites them. */
export function minimiseLevels(search: LevelSearch): Levels {
  const { tree, lowest } = search;
  const basis = bases[lowest.length] ?? new Basis(lowest.length, cuts);
  if (lowest.length <= KEPT_SIZE) bases[lowest.length] = basis;
  basis.workLeft = Math.min(MOST_WORK, WORK_PER_ENTRY * (lowest.length + 10) ** 2);
  for (const tolerances of ATTEMPTS) {
    cuts.reset(basis.point, tree.spans.length, tolerances);
    basis.reset(lowest, tree, tolerances.noise);
    for (let rebuilds = 0; rebuilds <= REBUILDS; rebuilds++) {
      if (converge(basis, search) && basis.isOptimal()) return basis.point;
      basis.rebuild();
    }
  }
  throw new Problem('solver_failed', 'The direct solver did not converge.');
}

/** Adds cuts and pivots until the point breaks no condition. False if it gets stuck. */
function converge(basis: Basis, search: LevelSearch): boolean {
  for (let known = 0; basis.reoptimise(known);) {
    known = cuts.count;
    basis.workLeft -= ORACLE_WORK * basis.point.length;
    separate(basis.point, search, 0);
    if (cuts.count === known) return true;
    if (cuts.count <= known + MANY_CUTS) continue;
    separate(basis.point, search, SHALLOW * cuts.withdraw(known));
  }
  return false;
}

/** Adds the cuts that the point violates by `leastDepth` or more. */
function separate(point: Levels, search: LevelSearch, leastDepth: number): void {
  const { tree, lowest, precision, conditions } = search;
  const known = cuts.count;
  cuts.leastDepth = leastDepth;
  cuts.precision = 0;
  for (let column = 0; column < lowest.length; column++) {
    const under = lowest[column]! - point[column]!;
    if (under > 0) cuts.term(column, 1).missedBy(under);
  }
  for (let level = 0; level < tree.parents.length; level++) {
    const parent = tree.parents[level]!;
    const over = parent < 0 ? 0 : point[level]! - point[parent]!;
    if (over > 0) cuts.term(parent, 1).term(level, -1).missedBy(over);
  }
  // The oracle needs a point within its bounds, and no level above its parent's.
  cuts.precision = precision;
  if (cuts.count === known) conditions.findCuts(point, cuts);
}
