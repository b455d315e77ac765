/** Puts rows in order of their starts. */
import { differences, tabulate } from '../../core/lists.js';
import type { Remarks } from '../remarks.js';
import type { FileOptions } from '../options.js';
import type { Rows } from '../rows/collect.js';
import { type Clock, UTC, zoneClock } from './clock.js';
import { DAY_MS } from './dates.js';
import type { Stamp } from './stamps.js';
import type { WrittenTimes } from './written.js';

export interface Timeline {
  stamp?: Stamp;
  /** The indices of the rows, oldest first. */
  sequence: number[];
  /** By index: an instant if there are dates, and otherwise the file's own number, if it has one. */
  starts?: Float64Array;
  order: 'oldest first' | 'newest first' | 'sorted';
  /** The clock of days and times of day. */
  clock: Clock;
  hasDates: boolean;
  hasTimeOfDay: boolean;
  remarks: Remarks;
}

/** Each row's start, which is NaN for a row that is to be left out, and the clock that gave it. */
export interface Starts {
  starts: Float64Array;
  clock: Clock;
  remarks: Remarks;
}

/** A gap is over this many usual steps, and longer than markets close for a holiday. */
const GAP_STEPS = 10;
const HOLIDAY_DAYS = 5;

export function undatedTimeline({ lines }: Rows, { order }: FileOptions): Timeline {
  const isNewestFirst = order === 'newest-first';
  return {
    sequence: inFileOrder(lines.length, isNewestFirst),
    order: isNewestFirst ? 'newest first' : 'oldest first',
    clock: UTC,
    hasDates: false,
    hasTimeOfDay: false,
    remarks: [
      !order &&
        'No dates were found, so the rows were taken as oldest first. If they are not, set --order.',
    ],
  };
}

export function datedTimeline(
  written: WrittenTimes,
  found: Starts,
  { timeZone }: FileOptions,
): Timeline {
  const { stamp, hasDates, isNewestFirst } = written;
  const { starts } = found;
  const listed = inFileOrder(starts.length, isNewestFirst).filter(
    (at) => !Number.isNaN(starts[at]),
  );
  const sequence = listed.toSorted((a, b) => starts[a]! - starts[b]!);
  const isListedInOrder = sequence.every((at, place) => at === listed[place]);
  const order = isListedInOrder ? (isNewestFirst ? 'newest first' : 'oldest first') : 'sorted';
  const clock = timeZone === undefined ? found.clock : zoneClock(timeZone);
  const hasTimeOfDay = hasDates && (written.hasTimeOfDay || stamp.slot !== undefined);
  const isInUtc = clock.zone === 'UTC' || written.offsets?.every((offset) => offset === 0);
  const inOrder = tabulate(sequence.length, (place) => starts[sequence[place]!]!);
  const remarks = [
    ...written.remarks,
    ...found.remarks,
    hasTimeOfDay &&
      isInUtc &&
      timeZone === undefined &&
      'The times are in UTC, so days and times of day were too. For local ones, set --time-zone.',
    hasDates && describeGaps(inOrder, clock),
  ];
  return { stamp, sequence, starts, order, clock, hasDates, hasTimeOfDay, remarks };
}

/** The starts of rows whose times name no slots, such as rentals and days. */
export function plainStarts({
  walls,
  offsets,
  hasDates,
  fileClock: clock = UTC,
}: WrittenTimes): Starts {
  const starts = hasDates ? walls.map((wall, at) => clock.instant(wall, offsets?.[at])) : walls;
  return { starts, clock, remarks: [] };
}

/** The indices of the rows, reversed if the file lists its newest row first. */
export function inFileOrder(count: number, isNewestFirst: boolean): number[] {
  return Array.from({ length: count }, (_, place) => (isNewestFirst ? count - 1 - place : place));
}

function describeGaps(starts: Float64Array, clock: Clock): string | undefined {
  const lengths = differences(starts);
  const apart = lengths.filter((ms) => ms >= 1000).sort();
  // The usual step is the upper quartile, because rentals and trades come in bursts.
  const usual = apart[Math.floor(0.75 * (apart.length - 1))] ?? Infinity;
  const gaps = apart.filter((ms) => ms > Math.max(GAP_STEPS * usual, HOLIDAY_DAYS * DAY_MS));
  const longest = gaps.at(-1);
  if (longest === undefined) return undefined;
  const at = lengths.indexOf(longest);
  const which = gaps.length > 1 ? `${gaps.length} gaps, the longest` : 'a gap';
  const [from, to] = [starts[at]!, starts[at + 1]!].map((instant) => clock.format(instant));
  return `The history has ${which} of ${Math.round(longest / DAY_MS)} days, from ${from} to ${to}.`;
}
