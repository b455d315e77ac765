/**
 * Finds the best pair of ratios for one interval, for either problem: the lowest
 * (1 − δ)·consistency + δ·robustness, then the lowest robustness, then the lowest consistency.
 *
 * The pairs that some policy meets form a convex set. Two lines that bound it cross in a corner that
 * is at least as good as the optimum. If no policy meets the corner, the reason is a new line, which
 * replaces one of the two. This is the dual simplex method in two variables: see docs/mathematics.md.
 */
import { Problem } from '../errors.js';

/** The paper's η and γ. */
export interface Pair {
  consistency: number;
  robustness: number;
}

/** A condition that a pair misses by `excess`, and how much each ratio's rise makes up. */
export interface Cut extends Pair {
  excess: number;
}

export interface CornerSearch {
  /** δ: the chance that the outcome misses the interval. */
  missChance: number;
  /** No policy does better on either ratio. */
  lowest: Pair;
  maxRobustness: number;
  findCut: (pair: Pair) => Cut | undefined;
}

/** A corner is tried with its ratios raised by this share, so that float noise cannot fail it for ever. */
const MARGIN = 1e-12;
/** Slopes this close to the objective's count as a tie. */
const TIE = 1e-9;
const MAX_CUTS = 1000;

export function bestPair(search: CornerSearch): Pair {
  let corner = search.lowest;
  let steep: Pair = { consistency: 1, robustness: 0 };
  let flat: Pair = { consistency: 0, robustness: 1 };
  for (let cuts = 0; cuts < MAX_CUTS; cuts++) {
    const cut = boundCut(search, corner) ?? policyCut(search, corner);
    if (!cut) return withMargin(corner);
    if (isFlat(cut, search.missChance)) {
      corner = slide(corner, steep, cut);
      flat = cut;
    } else {
      corner = slide(corner, flat, cut);
      steep = cut;
      // Coming back to the cap from far away leaves more noise than the margin allows.
      if (cut.robustness < 0) corner.robustness = search.maxRobustness;
    }
  }
  throw new Problem('solver_failed', 'The direct solver did not converge. Try "solver": "highs".');
}

function withMargin({ consistency, robustness }: Pair): Pair {
  return {
    consistency: Math.min(consistency, robustness) * (1 + MARGIN),
    robustness: robustness * (1 + MARGIN),
  };
}

function boundCut({ lowest, maxRobustness }: CornerSearch, corner: Pair): Cut | undefined {
  const { consistency, robustness } = corner;
  const noise = MARGIN / 4;
  if (consistency < lowest.consistency * (1 - noise)) {
    return { excess: lowest.consistency - consistency, consistency: 1, robustness: 0 };
  }
  if (robustness < lowest.robustness * (1 - noise)) {
    return { excess: lowest.robustness - robustness, consistency: 0, robustness: 1 };
  }
  if (robustness > maxRobustness * (1 + noise)) {
    return { excess: robustness - maxRobustness, consistency: 0, robustness: -1 };
  }
  if (consistency > robustness * (1 + noise)) {
    return { excess: consistency - robustness, consistency: -1, robustness: 1 };
  }
  return undefined;
}

function policyCut(search: CornerSearch, corner: Pair): Cut | undefined {
  const tried = withMargin(corner);
  const cut = search.findCut(tried);
  if (!cut) return undefined;
  // A slope that should cancel to 0 may leave a trace, which would send the corner far away.
  const trace = (cut.consistency + cut.robustness) * 1e-13;
  const consistency = cut.consistency > trace ? cut.consistency : 0;
  const robustness = cut.robustness > trace ? cut.robustness : 0;
  const margin =
    consistency * (tried.consistency - corner.consistency) +
    robustness * (tried.robustness - corner.robustness);
  return { excess: cut.excess + margin, consistency, robustness };
}

/** Whether the cut leans on robustness more than the objective does. A tie favours low robustness. */
function isFlat({ consistency, robustness }: Cut, missChance: number): boolean {
  if (consistency <= 0) return robustness > 0;
  return robustness * (1 - missChance) > consistency * missChance * (1 + TIE);
}

/** Moves along the line that is kept until the cut is met. */
function slide(corner: Pair, kept: Pair, cut: Cut): Pair {
  const step = cut.excess / (cut.consistency * kept.robustness - cut.robustness * kept.consistency);
  return {
    consistency: corner.consistency + step * kept.robustness,
    robustness: corner.robustness - step * kept.consistency,
  };
}
