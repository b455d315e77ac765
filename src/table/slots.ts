/** Lays rows, each a value over a span of time, onto even slots. */
import { bisectInteger, withoutNoise } from '../core/numbers.js';
import { fieldProblem } from '../errors.js';
import type { Observation } from './history.js';
import type { Clock } from './time/clock.js';
import { HOUR_MS, MONTH_MS, startOfMonth } from './time/dates.js';

/**
 * A `level`, such as a price or a power, holds through its span and is averaged. An `amount`, such
 * as an energy, is spread through its span and summed, and a slot that rows cover only in part is
 * scaled up. `items` are amounts too, but time that none covers counts as 0.
 */
export type Measure = 'level' | 'amount' | 'items';

export type Span = Pick<Observation, 'start' | 'end' | 'value'>;

const MAX_SLOTS = 5_000_000;

/** The value of each slot between `edges`. But for items, it is NaN where no row has one. */
export function layOnSlots(rows: Iterable<Span>, edges: number[], measure: Measure): Float64Array {
  const totals = new Float64Array(edges.length - 1);
  const covered = new Float64Array(totals.length);
  for (const { start = NaN, end = NaN, value } of rows) {
    if (Number.isNaN(value) || end < edges[0]!) continue;
    let slot = bisectInteger(1, totals.length, (at) => edges[at]! > start) - 1;
    for (; slot < totals.length && (edges[slot]! < end || edges[slot]! <= start); slot++) {
      const overlap = Math.min(end, edges[slot + 1]!) - Math.max(start, edges[slot]!);
      const shareOfSlot = overlap / (edges[slot + 1]! - edges[slot]!);
      const shareOfRow = end > start ? overlap / (end - start) : 1;
      totals[slot]! += value * (measure === 'level' ? shareOfSlot : shareOfRow);
      covered[slot]! += shareOfSlot;
    }
  }
  return totals.map((total, slot) =>
    withoutNoise(measure === 'items' ? total : total / covered[slot]!),
  );
}

interface Extent {
  first: number;
  /** The last instant that must be inside a slot. */
  last: number;
  /** An instant that is to be an edge. The default is the first day's midnight. */
  through?: number;
}

/** The starts of the slots, and the end of the last. Slots of over an hour follow the local clock. */
export function listEdges(clock: Clock, lengthMs: number, extent: Extent): number[] {
  const { first, last, through = clock.startOfDay(clock.day(first)) } = extent;
  if ((last - first) / lengthMs > MAX_SLOTS) {
    throw fieldProblem(
      '/period',
      `From ${clock.format(first)} to ${clock.format(last)} is over ${MAX_SLOTS} periods. Check both dates, and any --period.`,
    );
  }
  const wall = clock.wallTime(through);
  const edgeAt = (count: number): number => {
    if (lengthMs <= HOUR_MS) return through + count * lengthMs;
    if (lengthMs % MONTH_MS !== 0) return clock.instant(wall + count * lengthMs);
    return clock.instant(startOfMonth(wall, (count * lengthMs) / MONTH_MS));
  };
  let count = Math.floor((first - through) / lengthMs) + 1;
  while (edgeAt(count) > first) count--;
  const edges = [edgeAt(count)];
  while (edges.at(-1)! <= last) edges.push(edgeAt(count + edges.length));
  return edges;
}

/** The time that rows cover. If slots are as long as the latest rows, their edges are the rows'. */
export function extentOf(rows: Span[], fitsRows: boolean): Extent {
  const last = rows.reduce(
    (latest, { start, end }) => Math.max(latest, start!, end! - 1),
    -Infinity,
  );
  return { first: rows[0]!.start!, last, through: fitsRows ? rows.at(-1)!.start : undefined };
}
