/** Checks sample paths against the ticks that they are for, and against the limits on their size. */
import type { Prediction } from '../../../../../schemas/index.js';
import { fieldProblem, type Warning } from '../../../../errors.js';
import { limits } from '../../../../limits.js';
import { inBounds } from '../market.js';
import type { Paths } from './schedule.js';
import type { ScheduleTask } from './task.js';

/**
 * A few spikes in a history are normal, so the warning needs more than this share out of bounds.
 */
const SUSPECT_SHARE = 0.1;

/**
 * Each path ends at the last tick, and must have from `needed` to `ticks` prices. Only its last
 * `needed` prices are kept.
 */
export function readPaths(
  { paths = [], halfLife = Infinity }: Prediction,
  ticks: number,
  needed: number,
  units: number,
): Paths {
  const wrong = paths.findIndex(({ length }) => length < needed || length > ticks);
  if (wrong >= 0) {
    const wanted = needed === ticks ? `${ticks}` : `from ${needed} to ${ticks}`;
    throw fieldProblem(
      `/prediction/paths/${wrong}`,
      `A path has a price for each tick up to the last, so it must have ${wanted}, not ${paths[wrong]!.length}.`,
    );
  }
  const count = paths.length;
  for (const [name, size, what] of [
    ['pathPrices', count * needed, 'paths × ticks'],
    ['scheduleCells', needed * units, 'ticks × full trades'],
    ['scheduleWork', count * needed * units, 'paths × ticks × full trades'],
  ] as const) {
    if (size <= limits[name]) continue;
    const detail = `${what} is ${size}, above the limit of ${limits[name]} (${name}). Send fewer paths, or use longer ticks.`;
    throw fieldProblem('/prediction/paths', detail);
  }
  const prices = new Float64Array(count * needed);
  paths.forEach((path, at) => prices.set(path.slice(-needed), at * needed));
  return { prices, count, halfLife };
}

export function pathWarnings({ market, paths: { prices } }: ScheduleTask): Warning[] {
  const outside = prices.reduce((count, price) => count + Number(!inBounds(market, price)), 0);
  if (outside <= SUSPECT_SHARE * prices.length) return [];
  const detail = `${outside} of the ${prices.length} prices in paths are outside [${market.minPrice}, ${market.maxPrice}], and each counts as the nearer bound. Check that paths and bounds are in the same unit, or widen the bounds.`;
  return [{ code: 'paths_out_of_bounds', detail }];
}
