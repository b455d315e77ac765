/** Turns the wall time of each slot into an instant, also on the days when the clocks change. */
import { counted } from '../../answers/wording.js';
import { sortedUnique } from '../../core/numbers.js';
import { quote, rowError } from '../file-error.js';
import type { SeriesOptions } from '../options.js';
import type { Rows } from '../rows/collect.js';
import { UTC } from '../time/clock.js';
import { DAY_MS, HOUR_MS } from '../time/dates.js';
import { inFileOrder, type Starts } from '../time/order.js';
import { findSteps, type RowSpacing, stepAt } from '../time/steps.js';
import { dayOf } from '../time/times.js';
import type { WrittenTimes } from '../time/written.js';
import { findSlotWalls, hasNumberedHours, highestByDay, type SlotWalls } from './marks.js';
import { type Changeover, findChangeovers, impliedClock, mayChangeAt } from './summer-time.js';

/** What tells the rows of a series apart, by their indices. */
export interface Contents {
  values: Float64Array;
  groupAt: (at: number) => string;
  /** Equal for two rows only if one is a copy of the other. */
  contentAt: (at: number) => string;
  /** The cells that tell the two passes of a repeated hour apart, if the file has such a flag. */
  flagAt: (at: number) => string;
}

const NOVEMBER = 10;

export function findSlotStarts(
  written: WrittenTimes,
  rows: Rows,
  contents: Contents,
  options: SeriesOptions,
): Starts {
  const walls = findSlotWalls(written, rows, options);
  const steps = findSteps(walls.starts);
  const oddDays = findOddDays(written, walls.starts, steps);
  const knownClock = written.fileClock ?? options.sharedClock;
  // A bill has no fixed number of rows in an hour, so a repeated hour does not show in it.
  const showsChanges = !knownClock && !options.sum && steps.some(({ ms }) => ms <= HOUR_MS);
  const changeovers = showsChanges ? changeoversIn(walls, contents.values, oddDays) : [];
  const clock = knownClock ?? (changeovers.length > 0 ? impliedClock(changeovers) : UTC);

  // In North America, hour 25 is the last hour in some markets, and the repeated one in others.
  const isUnclear = (day: number): boolean =>
    oddDays.get(day)! > DAY_MS &&
    hasNumberedHours(written.stamp) &&
    new Date(day * DAY_MS).getUTCMonth() === NOVEMBER;
  const candidatesOf = (at: number): number[] => {
    const day = dayOf(written, at);
    const start = walls.starts[at]!;
    const elapsed = start - day * DAY_MS;
    if (isUnclear(day)) return [];
    // Numbered slots that add up to their day's 23 or 25 hours count the time since midnight.
    if (oddDays.has(day) && oddDays.get(day) === clock.lengthOfDay(day)) {
      return [clock.startOfDay(day) + elapsed];
    }
    if (written.clocks[at]! > DAY_MS && elapsed >= DAY_MS) {
      const detail = `${quote(written.cells[at]!)} is not a time of day. If the column numbers the day's periods, name it "period".`;
      throw rowError(rows.lines[at]!, detail);
    }
    const byStart = clock.instants(start, written.offsets?.[at]);
    const end = walls.ends?.[at];
    if (end === undefined) return byStart;
    // As the clocks change, some files write an end by the new clock, and some by the old one.
    const byEnd = clock.instants(end, written.offsets?.[at]).map((each) => each - (end - start));
    return sortedUnique([...byStart, ...byEnd]);
  };
  const starts = chooseInstants(written, contents, candidatesOf, options.sum);

  const unclearDays = [...oddDays.keys()].filter(isUnclear).map((day) => UTC.format(day * DAY_MS));
  const skipped = contents.values.filter(
    (value, at) =>
      !Number.isNaN(value) && Number.isNaN(starts[at]) && !isUnclear(dayOf(written, at)),
  );
  const remarks = [
    ...walls.remarks,
    changeovers.length > 0 &&
      `The rows show ${counted(changeovers.length, 'change')} of the clocks, which makes a day of 23 or 25 hours.`,
    unclearDays.length > 0 &&
      `Left out ${counted(unclearDays.length, 'day')} with an hour 25, which may be the last hour or the repeated one: ${unclearDays.join(', ')}.`,
    skipped.length > 0 &&
      `Left out ${counted(skipped.length, 'row')} in an hour that the clocks skip. If the file ignores summer time, set --file-zone to its offset, such as +01:00.`,
  ];
  return { starts, clock, remarks };
}

/** The length of each day whose numbered slots add up to 23 or 25 hours, unlike its neighbours'. */
function findOddDays(
  written: WrittenTimes,
  starts: Float64Array,
  steps: RowSpacing[],
): Map<number, number> {
  const { stamp, offsets, clocks } = written;
  const isNumbered = stamp.slot || hasNumberedHours(stamp) || clocks.includes(DAY_MS);
  if (offsets || !isNumbered) return new Map();
  const lengths = highestByDay(
    written,
    (at) => starts[at]! + stepAt(steps, starts[at]!) - dayOf(written, at) * DAY_MS,
  );
  const isOdd = ([day, ms]: [number, number]): boolean =>
    ms === DAY_MS + HOUR_MS || (ms === DAY_MS - HOUR_MS && lengths.get(day + 1)! > ms);
  return new Map([...lengths].filter(isOdd));
}

function changeoversIn(
  { starts, ends }: SlotWalls,
  values: Float64Array,
  oddDays: Map<number, number>,
): Changeover[] {
  const withValue = (_: number, at: number): boolean => !Number.isNaN(values[at]);
  const byStarts = findChangeovers(starts.filter(withValue));
  const byEnds = ends && byStarts.length === 0 ? findChangeovers(ends.filter(withValue)) : [];
  // Numbered slots do not say at which hour the clocks changed. Most do at 02:00.
  const byDays = Array.from(oddDays, ([day, ms]) => ({
    wall: day * DAY_MS + 2 * HOUR_MS,
    shift: DAY_MS - ms,
  }));
  return [...byStarts, ...byEnds, ...byDays.filter(({ wall }) => mayChangeAt(wall))];
}

/**
 * A row in a repeated hour has two candidates, and takes the first that its group has left free,
 * or the last if its flag differs from the hour before. Copies choose last, so that they fill the second pass only if no other row does.
 */
function chooseInstants(
  { walls, isNewestFirst }: WrittenTimes,
  { groupAt, contentAt, flagAt }: Contents,
  candidatesOf: (at: number) => number[],
  areItems = false,
): Float64Array {
  const starts = new Float64Array(walls.length);
  const originals = new Map<string, number>();
  const copies = new Map<number, number>();
  const flaggedLate = new Set<number>();
  let lastPlain: number | undefined;
  for (const at of inFileOrder(walls.length, isNewestFirst)) {
    const candidates = candidatesOf(at);
    starts[at] = candidates[0] ?? NaN;
    if (candidates.length < 2 || areItems) {
      lastPlain = at;
      continue;
    }
    if (lastPlain !== undefined && flagAt(at) !== flagAt(lastPlain)) flaggedLate.add(at);
    const key = `${walls[at]} ${starts[at]} ${contentAt(at)}`;
    if (originals.has(key)) copies.set(at, originals.get(key)!);
    else originals.set(key, at);
  }
  const taken = new Set<string>();
  for (const at of [...originals.values(), ...copies.keys()]) {
    const keyOf = (instant: number): string => `${instant} ${groupAt(at)}`;
    const free = candidatesOf(at).filter((instant) => !taken.has(keyOf(instant)));
    starts[at] = free.at(flaggedLate.has(at) ? -1 : 0) ?? starts[copies.get(at) ?? at]!;
    taken.add(keyOf(starts[at]));
  }
  return starts;
}
