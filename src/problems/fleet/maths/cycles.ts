/**
 * Finds the cycles of the usage, such as a day, a week and a year, by autocorrelation. The search
 * goes from fine to coarse. Once a cycle is found, the usage is averaged over it, which removes it,
 * so each cycle is a multiple of the one before.
 */
import { tabulate } from '../../../core/lists.js';
import { clamp, sum } from '../../../core/numbers.js';
import type { Means } from './means.js';

/** Each step of the search tries lags up to `MAX_LAG`, on at most `MAX_BLOCKS` means of the usage. */
const MAX_LAG = 60;
const MAX_BLOCKS = 256;
const MAX_MULTIPLES = 5;
/** After a step that finds nothing, the blocks are this many times as long. It is a power of 2. */
const COARSER = 4;
/** A cycle must have been seen this many times. Waiting for two would buy into the second season. */
const MIN_REPEATS = 1.4;
/** The fewest blocks that must be compared with those of a cycle earlier. */
const MIN_OVERLAP = 6;
/** Usage that only wanders can resemble itself once, so one repeat must be a close one. */
const CORRELATION = { once: 0.8, least: 0.25 };
/** How far the correlation must be above that of independent noise, in standard errors. */
const STANDARD_ERRORS = 3.5;
/** A swing below this share of the level is too small to matter, and may come from rounding. */
const FLAT = 0.01;

/** The lengths of the cycles in periods, shortest first. */
export function findCycles(means: Means): number[] {
  const cycles: number[] = [];
  let block = 1;
  while (means.length / block > MIN_OVERLAP) {
    const unit = cycles.at(-1) ?? 1;
    // The step before has tried the shorter lags, unless it ended in a cycle.
    const shortest = block === unit ? 2 : MAX_LAG / COARSER - 3;
    const lag = firstCycle(means.blocks(block, MAX_BLOCKS), shortest);
    if (lag === undefined) {
      block *= COARSER;
    } else {
      block = refine(means, lag, block, unit);
      cycles.push(block);
    }
  }
  return cycles;
}

/** The first peak of the autocorrelation that chance does not explain. */
function firstCycle(blocks: Float64Array, shortest: number): number | undefined {
  const { length } = blocks;
  const longest = Math.min(MAX_LAG, Math.floor(length / MIN_REPEATS), length - MIN_OVERLAP);
  for (let lag = shortest; lag <= longest; lag++) {
    const overlap = length - lag;
    const needed = Math.max(
      CORRELATION.least,
      CORRELATION.once * Math.min(1, lag / overlap) ** 0.5,
      Math.tanh(STANDARD_ERRORS / Math.sqrt(overlap)),
    );
    if (autocorrelation(blocks, lag) < needed) continue;
    const peak = bestLag(blocks, lag, Math.min(Math.floor(1.4 * lag), length - MIN_OVERLAP));
    return peak <= length / MIN_REPEATS ? peak : undefined;
  }
  return undefined;
}

/** Turns a lag in blocks into a length in periods, by halving the blocks until they are `unit`. */
function refine(means: Means, lag: number, block: number, unit: number): number {
  if (block === unit) return lag * unit;
  const halves = means.blocks(block / 2, 8 * lag);
  return refine(means, bestLag(halves, 2 * lag - 2, 2 * lag + 2), block / 2, unit);
}

/** A lag that is one off fits the next cycle nearly as well, so its multiples are scored too. */
function bestLag(blocks: Float64Array, from: number, to: number): number {
  const multiples = clamp(Math.floor(blocks.length / MIN_REPEATS / to), 1, MAX_MULTIPLES);
  const scores = tabulate(to - from + 1, (at) =>
    sum(tabulate(multiples, (times) => autocorrelation(blocks, (times + 1) * (from + at)))),
  );
  return from + scores.indexOf(Math.max(...scores));
}

/**
 * The mean correlation of each cycle with the one before. Every pair has its own level and trend,
 * so a collapse spoils only the pairs that it falls in.
 */
function autocorrelation(blocks: Float64Array, lag: number): number {
  const overlap = blocks.length - lag;
  const count = Math.min(lag, overlap);
  let total = 0;
  for (let start = 0; start < overlap; start += lag) {
    // The oldest pair is moved up to be whole, since a part of a cycle may be flat.
    const weight = Math.min(lag, overlap - start);
    total += weight * correlation(blocks, Math.min(start, overlap - count), count, lag);
  }
  return total / overlap;
}

/**
 * How closely `count` blocks follow those `lag` further on, from −1 to 1. With a and b as their
 * deviations from their own means, it is 2 Σ ab / Σ (a² + b²). A trend looks like a cycle unless it
 * is removed, and a step looks like one once it is, so the lower of the two figures counts.
 */
function correlation(blocks: Float64Array, start: number, count: number, lag: number): number {
  let newer = 0;
  let older = 0;
  for (let at = start; at < start + count; at++) {
    newer += blocks[at]!;
    older += blocks[at + lag]!;
  }
  newer /= count;
  older /= count;
  let products = 0;
  let squares = 0;
  let tilt = 0;
  for (let at = 0; at < count; at++) {
    const a = blocks[start + at]! - newer;
    const b = blocks[start + at + lag]! - older;
    products += 2 * a * b;
    squares += a * a + b * b;
    tilt += at * (a + b);
  }
  const slope = (older - newer) / lag;
  const trend = 2 * slope * tilt - (slope * slope * count * (count * count - 1)) / 6;
  const swing = Math.min(squares, squares - trend);
  if (swing <= count * (FLAT * (newer + older)) ** 2) return 0;
  return Math.min(products / squares, (products - trend) / (squares - trend));
}
