/**
 * A shortcut for a seller's ratios under quantiles, where cutting planes are slowest. Range i is
 * [l, u] with weight w, and secures the average price p(i) by its end. With m the worst price:
 *
 *   DRCR     = Σ w · u / p(i)                                                the expected ratio
 *   start    = max(l, u · p(i − 1) / p(i))                                 where its trading begins
 *   stock(i) = (start · p(i) / u − p(i − 1)) / (start − m) + p(i) / u · ln((u − m) / (start − m))
 *
 * The Hessian of the Lagrangian, DRCR + multiplier × Σ stock, is tridiagonal, so a step of Newton's
 * method is O(ranges).
 * p must not fall, so neighbours that are out of order are *pooled*, as in isotonic regression.
 */
import type { RangeTree } from '../../../../core/optimise/levels.js';
import { type Market, ratioWithoutForecast } from '../market.js';

/**
 * A range, with the derivatives of the DRCR and of the stock with respect to its p(i), `secured`.
 */
interface ChainRange {
  level: number;
  lower: number;
  upper: number;
  weight: number;
  secured: number;
  /** Whether p(i) is held at p(i − 1), or for the first range at the worst price. */
  isPooled: boolean;
  drcrSlope: number;
  stockSlope: number;
  /** The Hessian's entries at (i, i) and at (i, i − 1). */
  curvature: number;
  coupling: number;
}

const NO_DERIVATIVES = { drcrSlope: 0, stockSlope: 0, curvature: 0, coupling: 0 };
const MAX_STEPS = 60;
const CONVERGED = 1e-13;

/**
 * Returns a level for each range, ignoring the caps. Returns undefined if the ranges do not cover
 * the bounds end to end, or if Newton's method does not converge.
 */
export function solveByPooledNewton(market: Market, tree: RangeTree): number[] | undefined {
  const chain = buildChain(market, tree);
  if (!chain) return undefined;
  // The Lagrange multiplier: what a unit of stock is worth in DRCR.
  let multiplier = 1;
  for (let step = 0; step < MAX_STEPS; step++) {
    const excess = differentiate(chain, market.minPrice, multiplier) - 1;
    const hasSplit = step > 0 && splitPools(chain, multiplier);
    const { change, size } = newtonStep(chain, multiplier, excess);
    const isSteady = size < CONVERGED && Math.abs(change) < 1e6 * CONVERGED * multiplier;
    multiplier = Math.max(multiplier / 4, multiplier + change);
    const hasMerged = mergePools(chain, market.minPrice);
    if (!(size < Infinity)) break;
    const isSettled = step > 0 && isSteady && !hasSplit && !hasMerged;
    if (isSettled && Math.abs(excess) < 1e4 * CONVERGED) return toLevels(chain, tree);
  }
  return undefined;
}

/** The ranges in order of price. Each p(i) starts at what the no-forecast curve secures. */
function buildChain(market: Market, { spans, weights }: RangeTree): ChainRange[] | undefined {
  const { minPrice, maxPrice } = market;
  const ratio = ratioWithoutForecast(market);
  const chain: ChainRange[] = [];
  let reached = minPrice;
  for (const [level, { lower, upper }] of spans.entries()) {
    const weight = weights[level]!;
    if (weight === 0 || upper === minPrice) continue;
    if (lower !== reached) return undefined;
    const secured = Math.max(minPrice, upper / ratio);
    const isPooled = secured === (chain.at(-1)?.secured ?? minPrice);
    chain.push({ level, lower, upper, weight, secured, isPooled, ...NO_DERIVATIVES });
    reached = upper;
  }
  return reached === maxPrice ? chain : undefined;
}

/** Sets every range's derivatives, and returns the stock that is needed. */
function differentiate(chain: readonly ChainRange[], floor: number, multiplier: number): number {
  let stock = 0;
  let before: ChainRange | undefined;
  for (const range of chain) {
    const { lower, upper, secured } = range;
    const securedBefore = before ? before.secured : floor;
    const start = Math.max(lower, (securedBefore / secured) * upper);
    const gain = start - floor;
    const run = Math.log1p((upper - start) / gain);
    stock += ((secured / upper) * start - securedBefore) / gain + (secured / upper) * run;
    // The stock is linear in p if trading starts with a jump at the range's lower end.
    const bend = start > lower ? multiplier / (secured * gain * gain) : 0;
    range.drcrSlope = (-range.weight * upper) / (secured * secured);
    range.stockSlope = (start / gain + run) / upper;
    range.curvature = (-2 * range.drcrSlope) / secured + (bend * start * start) / upper;
    range.coupling = -bend * start;
    if (before) {
      before.stockSlope -= 1 / gain;
      before.curvature += bend * upper;
    }
    before = range;
  }
  return stock;
}

/**
 * Splits each pool at the range from which raising p lowers the Lagrangian fastest, if there is
 * one. Returns whether any pool was split.
 */
function splitPools(chain: readonly ChainRange[], multiplier: number): boolean {
  let hasSplit = false;
  let descent = 0;
  let steepestDescent = 0;
  let splitAt: ChainRange | undefined;
  for (let at = chain.length - 1; at >= 0; at--) {
    const range = chain[at]!;
    descent -= (range.drcrSlope + multiplier * range.stockSlope) * range.secured;
    if (range.isPooled && descent > steepestDescent + 1e-12) {
      splitAt = range;
      steepestDescent = descent;
    }
    if (range.isPooled && at > 0) continue;
    // A pool that gains as much by rising as a whole is not split yet, unless it is held at the
    // worst price.
    if (splitAt && (range.isPooled || steepestDescent > descent + 1e-12)) {
      splitAt.isPooled = false;
      hasSplit = true;
    }
    splitAt = undefined;
    descent = 0;
    steepestDescent = 0;
  }
  return hasSplit;
}

/** Solves the pools' tridiagonal system by the Thomas algorithm, and moves their prices. */
function newtonStep(
  chain: readonly ChainRange[],
  multiplier: number,
  excess: number,
): { change: number; size: number } {
  const pools: { first: ChainRange; curvature: number; descent: number; slope: number }[] = [];
  for (const range of chain) {
    if (!range.isPooled) pools.push({ first: range, curvature: 0, descent: 0, slope: 0 });
    const pool = pools[pools.length - 1];
    if (!pool) continue;
    pool.curvature += range.curvature + (range.isPooled ? 2 * range.coupling : 0);
    pool.descent -= range.drcrSlope + multiplier * range.stockSlope;
    pool.slope += range.stockSlope;
  }
  let nextExcess = excess;
  let excessPerMultiplier = 0;
  pools.forEach((pool, at) => {
    const before = pools[at - 1];
    if (before) {
      const factor = pool.first.coupling / before.curvature;
      pool.curvature -= factor * pool.first.coupling;
      pool.descent -= factor * before.descent;
      pool.slope -= factor * before.slope;
    }
    nextExcess += (pool.slope * pool.descent) / pool.curvature;
    excessPerMultiplier += (pool.slope * pool.slope) / pool.curvature;
  });
  const change = nextExcess / excessPerMultiplier;

  let next = 0;
  let size = 0;
  for (let at = pools.length - 1; at >= 0; at--) {
    const { first, curvature, descent, slope } = pools[at]!;
    const move = (descent - change * slope - next) / curvature;
    next = first.coupling * move;
    size = Math.max(size, Math.abs(move / first.secured));
    // The step is damped: p(i) may fall by at most half, and rise at most halfway to the range's
    // best price. A range of a single price has no upper limit here, since one jump can secure that
    // price.
    first.secured += Math.max(
      -first.secured / 2,
      Math.min(move, first.lower < first.upper ? (first.upper - first.secured) / 2 : move),
    );
  }
  return { change, size: pools.length > 0 ? size : NaN };
}

/** Pools neighbours that the step has put out of order. */
function mergePools(chain: readonly ChainRange[], floor: number): boolean {
  let hasMerged = false;
  let securedBefore = floor;
  for (const range of chain) {
    if (!range.isPooled && range.secured <= securedBefore) {
      range.isPooled = true;
      hasMerged = true;
    }
    if (range.isPooled) range.secured = securedBefore;
    securedBefore = range.secured;
  }
  return hasMerged;
}

/**
 * Each range's level is the highest ratio among the chain's ranges that it contains. A range that
 * contains none either lies at the worst price, and gets 1, or has no weight, and gets the highest
 * level so that it constrains nothing.
 */
function toLevels(chain: readonly ChainRange[], { spans, parents, weights }: RangeTree): number[] {
  const levels = spans.map(() => 0);
  for (const { level, upper, secured } of chain) {
    for (let at = level; at >= 0; at = parents[at]!) {
      levels[at] = Math.max(levels[at]!, upper / secured);
    }
  }
  return levels.map((level, at) => level || (weights[at] ? 1 : Math.max(...levels)));
}
