/** Works out durations from starts and ends. A rental with no end runs to the file's last date. */
import { counted } from '../../answers/wording.js';
import { highestOf, lowestOf } from '../../core/lists.js';
import { quote } from '../file-error.js';
import type { Table } from '../table.js';
import { UTC } from '../time/clock.js';
import { DAY_MS, isClock } from '../time/dates.js';
import { isUtc, writeOut } from '../time/stamps.js';
import { dateOfNumber, type Reading, readTimes, unitOfNumber } from '../time/times.js';
import { unitInName } from './durations.js';

/** Wrong clocks make a few rentals end before they start. A larger share points to a mistake. */
const BACKWARDS_SHARE = 0.05;
/** For "not yet", databases write an end that is far from every true date: to come, or before 2000. */
export const FAR_MS = 5 * 365 * DAY_MS;
const Y2K = Date.UTC(2000, 0);

export function readSpans(table: Table): void {
  const { rows, file, value, span } = table;
  const starts = writeOut(span!.start);
  // Traces write 0 for the end of what has not ended.
  const isBlank = (at: number): boolean => /^0?$/.test(value.cells[at]!) && !!rows[at]!.fate;
  const ends = writeOut(span!.end).map((end, at) => (isBlank(at) ? '' : end));
  // One reading must fit both columns. Bare times of day are put on one day, any day.
  const written = starts.concat(ends.map((end, at) => end || starts[at]!));
  const cells = isClock(starts[0]!) ? written.map((cell) => `2000-01-01 ${cell}`) : written;
  const readings = readTimes(cells, table, 'Mend it, or leave the cell empty.');
  const { hasDates } = readings[0]!;
  // Excel's serial days look like any other numbers, so the name has to say that they are dates.
  const looksSerial = starts.every((start) => unitOfNumber(start) === DAY_MS);
  const isSerial = looksSerial && /date|datum| (at|on)$/.test(value.words);
  const sized = hasDates ? 1 : unitOfNumber(starts[0]!);
  const unitMs = isSerial || sized !== DAY_MS ? sized : undefined;

  const scale = looksSerial && !unitInName(value.name) ? DAY_MS : unitMs;

  const all = readings.map((each) => ({
    ...each,
    ...measure(toInstants(each, table), ends, scale),
  }));
  const forwards = all.filter(({ lengths }) => lengths.every((length) => length >= 0));
  const [first, ...others] = forwards.length > 0 ? forwards : all;
  const { lengths, unended, order } = first!;
  const doubtful = lengths.findIndex((length, at) =>
    others.some((each) => each.lengths[at] !== length),
  );
  if (doubtful >= 0) {
    throw table.fault(
      doubtful,
      `${quote(starts[doubtful]!)} and its end can be read in two ways that give different durations. Set --date-order to dmy, mdy or ymd.`,
    );
  }
  if (others.length === 0) table.dateOrder = order;
  const backwards = rows.filter(({ at }) => lengths[at]! < 0);
  if (backwards.length > BACKWARDS_SHARE * rows.length) {
    const { at } = backwards[0]!;
    throw table.fault(
      at,
      `the end ${quote(ends[at]!)} is before the start ${quote(starts[at]!)}, as in ${backwards.length} of ${rows.length} rows. Check --start and --end, or mark such rows with --still-open.`,
    );
  }

  for (const at of unended) rows[at]!.fate ??= 'open';
  lengths.forEach((length, at) => {
    if (length < 0) return;
    rows[at]!.value = hasDates ? length / 1000 : isSerial ? Math.round(length * 86_400) : length;
  });
  file.backwards = backwards.length;
  file.inSeconds = hasDates || isSerial;
  file.unitSeconds = file.inSeconds
    ? 1
    : (unitInName(value.name) ?? (unitMs ? unitMs / 1000 : null));
  table.say(
    unended.length > 0 &&
      `An end such as ${quote(ends[unended[0]!]!)}, in ${counted(unended.length, 'row')}, was taken to mean "not yet".`,
  );
}

/** The starts come first, and then the ends. Between dates with no time, every day is 24 hours. */
function toInstants({ walls, offsets, hasTimeOfDay }: Reading, table: Table): Float64Array {
  const clock = hasTimeOfDay && !isUtc(table.span!.start) ? table.clock : UTC;
  return walls.map((wall, at) => {
    // In the hour that the clocks repeat, an end that seems to be before its start is in the second pass.
    return clock.instant(wall, offsets?.[at], wall < walls[at - walls.length / 2]!);
  });
}

/** `unitMs` is given if the times are dates. `unended` are the rows whose end only stands in for one. */
function measure(
  times: Float64Array,
  cells: string[],
  unitMs?: number,
): { lengths: Float64Array; unended: number[] } {
  const [starts, ends] = [times.subarray(0, cells.length), times.subarray(cells.length)];
  const far = unitMs ? FAR_MS / unitMs : Infinity;
  const first = lowestOf(starts);
  let last = highestOf(starts);
  for (const end of ends.toSorted()) {
    if (end > last && (end - last <= far || dateOfNumber(end, unitMs!) < Date.now())) last = end;
  }
  const unended: number[] = [];
  const lengths = ends.map((end, at) => {
    const isStandIn = end > last || (end < first - far && dateOfNumber(end, unitMs!) < Y2K);
    if (isStandIn) unended.push(at);
    return (isStandIn || !cells[at] ? last : end) - starts[at]!;
  });
  return { lengths, unended };
}
