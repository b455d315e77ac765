/**
 * A shortcut for a seller's ratios under quantiles, where cutting planes are slowest. Range i is
 * [l, u] with weight w, and secures the average price p(i) by its end. With m the worst price:
 *
 *   DRCR     = Σ w · u / p(i)                                                the expected ratio
 *   start    = max(l, u · p(i − 1) / p(i))                                 where its trading begins
 *   stock(i) = (start · p(i) / u − p(i − 1)) / (start − m) + p(i) / u · ln((u − m) / (start − m))
 *
 * The Hessian of DRCR + worth × Σ stock is tridiagonal, so a step of Newton's method is O(ranges).
 * p must not fall, so neighbours that are out of order are *pooled*, as in isotonic regression.
 */
import type { RangeTree } from '../../../../core/optimise/levels.js';
import { type Market, ratioWithoutForecast } from '../market.js';

/** A range, with the derivatives in its secured price of the DRCR and of the stock. */
interface Link {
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

/** Undefined if the ranges are no chain, or Newton's method does not settle. Caps are not looked at. */
export function solveByPooledNewton(market: Market, tree: RangeTree): number[] | undefined {
  const links = buildChain(market, tree);
  if (!links) return undefined;
  // What a unit of stock is worth in DRCR: the Lagrange multiplier.
  let worth = 1;
  for (let step = 0; step < MAX_STEPS; step++) {
    const excess = differentiate(links, market.minPrice, worth) - 1;
    const hasSplit = step > 0 && splitPools(links, worth);
    const { change, size } = newtonStep(links, worth, excess);
    const isSteady = size < CONVERGED && Math.abs(change) < 1e6 * CONVERGED * worth;
    worth = Math.max(worth / 4, worth + change);
    const hasMerged = mergePools(links, market.minPrice);
    if (!(size < Infinity)) break;
    const isSettled = step > 0 && isSteady && !hasSplit && !hasMerged;
    if (isSettled && Math.abs(excess) < 1e4 * CONVERGED) return toLevels(links, tree);
  }
  return undefined;
}

/** The ranges in order, with the prices that the curve for no forecast secures. */
function buildChain(market: Market, { spans, weights }: RangeTree): Link[] | undefined {
  const { minPrice, maxPrice } = market;
  const ratio = ratioWithoutForecast(market);
  const links: Link[] = [];
  let reached = minPrice;
  for (const [level, { lower, upper }] of spans.entries()) {
    const weight = weights[level]!;
    if (weight === 0 || upper === minPrice) continue;
    if (lower !== reached) return undefined;
    const secured = Math.max(minPrice, upper / ratio);
    const isPooled = secured === (links.at(-1)?.secured ?? minPrice);
    links.push({ level, lower, upper, weight, secured, isPooled, ...NO_DERIVATIVES });
    reached = upper;
  }
  return reached === maxPrice ? links : undefined;
}

/** Sets every link's derivatives, and returns the stock that is needed. */
function differentiate(links: readonly Link[], floor: number, worth: number): number {
  let stock = 0;
  let before: Link | undefined;
  for (const link of links) {
    const { lower, upper, secured } = link;
    const held = before ? before.secured : floor;
    const start = Math.max(lower, (held / secured) * upper);
    const gain = start - floor;
    const run = Math.log1p((upper - start) / gain);
    stock += ((secured / upper) * start - held) / gain + (secured / upper) * run;
    // The stock is linear in p if trading starts with a jump at the range's lower end.
    const bend = start > lower ? worth / (secured * gain * gain) : 0;
    link.drcrSlope = (-link.weight * upper) / (secured * secured);
    link.stockSlope = (start / gain + run) / upper;
    link.curvature = (-2 * link.drcrSlope) / secured + (bend * start * start) / upper;
    link.coupling = -bend * start;
    if (before) {
      before.stockSlope -= 1 / gain;
      before.curvature += bend * upper;
    }
    before = link;
  }
  return stock;
}

/** Frees the upper part of a pool where that part gains most by securing more. */
function splitPools(links: readonly Link[], worth: number): boolean {
  let [hasSplit, pull, mostPull] = [false, 0, 0];
  let splitAt: Link | undefined;
  for (let at = links.length - 1; at >= 0; at--) {
    const link = links[at]!;
    pull -= (link.drcrSlope + worth * link.stockSlope) * link.secured;
    if (link.isPooled && pull > mostPull + 1e-12) [splitAt, mostPull] = [link, pull];
    if (link.isPooled && at > 0) continue;
    // A free pool that wants to rise as a whole does so first.
    if (splitAt && (link.isPooled || mostPull > pull + 1e-12)) {
      [splitAt.isPooled, hasSplit] = [false, true];
    }
    [splitAt, pull, mostPull] = [undefined, 0, 0];
  }
  return hasSplit;
}

/** Solves the pools' tridiagonal system by the Thomas algorithm, and moves their prices. */
function newtonStep(
  links: readonly Link[],
  worth: number,
  excess: number,
): { change: number; size: number } {
  const pools: { first: Link; curvature: number; pull: number; slope: number }[] = [];
  for (const link of links) {
    if (!link.isPooled) pools.push({ first: link, curvature: 0, pull: 0, slope: 0 });
    const pool = pools[pools.length - 1];
    if (!pool) continue;
    pool.curvature += link.curvature + (link.isPooled ? 2 * link.coupling : 0);
    pool.pull -= link.drcrSlope + worth * link.stockSlope;
    pool.slope += link.stockSlope;
  }
  let [nextExcess, excessPerWorth] = [excess, 0];
  pools.forEach((pool, at) => {
    const before = pools[at - 1];
    if (before) {
      const factor = pool.first.coupling / before.curvature;
      pool.curvature -= factor * pool.first.coupling;
      pool.pull -= factor * before.pull;
      pool.slope -= factor * before.slope;
    }
    nextExcess += (pool.slope * pool.pull) / pool.curvature;
    excessPerWorth += (pool.slope * pool.slope) / pool.curvature;
  });
  const change = nextExcess / excessPerWorth;

  let [next, size] = [0, 0];
  for (let at = pools.length - 1; at >= 0; at--) {
    const { first, curvature, pull, slope } = pools[at]!;
    const move = (pull - change * slope - next) / curvature;
    next = first.coupling * move;
    size = Math.max(size, Math.abs(move / first.secured));
    // No step may halve a price, or go more than halfway to securing the range's best price itself.
    // A range of a single price can secure all of it, in one jump.
    first.secured += Math.max(
      -first.secured / 2,
      Math.min(move, first.lower < first.upper ? (first.upper - first.secured) / 2 : move),
    );
  }
  return { change, size: pools.length > 0 ? size : NaN };
}

/** Pools neighbours that the step has put out of order. */
function mergePools(links: readonly Link[], floor: number): boolean {
  let hasMerged = false;
  let held = floor;
  for (const link of links) {
    if (!link.isPooled && link.secured <= held) link.isPooled = hasMerged = true;
    if (link.isPooled) link.secured = held;
    held = link.secured;
  }
  return hasMerged;
}

/** A range that holds no link has no weight, or lies at the worst price, and asks nothing more. */
function toLevels(links: readonly Link[], { spans, parents, weights }: RangeTree): number[] {
  const levels = spans.map(() => 0);
  for (const { level, upper, secured } of links) {
    for (let at = level; at >= 0; at = parents[at]!) {
      levels[at] = Math.max(levels[at]!, upper / secured);
    }
  }
  return levels.map((level, at) => level || (weights[at] ? 1 : Math.max(...levels)));
}
