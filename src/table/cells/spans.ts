/** Works out durations from starts and ends. A rental with no end runs to the file's last date. */
import { quote, rowError } from '../file-error.js';
import type { Layout } from '../header/layout.js';
import { counted } from '../report.js';
import type { Table } from '../rows/table.js';
import { type DateOrder, DAY_MS, isClock } from '../time/dates.js';
import { dateOfNumber, type Reading, readTimes, unitOfNumber } from '../time/times.js';
import { unitInName } from './durations.js';
import type { Values } from './values.js';

/** Wrong clocks make a few rentals end before they start. A larger share points to a mistake. */
const BACKWARDS_SHARE = 0.05;
/** Databases write 2099, 9999 or 1900 for "not yet". Such an end is far from every true date. */
const FAR_MS = 5 * 365 * DAY_MS;
const FAR_FUTURE = Date.UTC(2038, 0);

export function readSpans(table: Table, layout: Layout, chosen?: DateOrder): Values {
  const { starts, rows, fates } = table;
  // Traces write 0 for the end of what has not ended.
  const ends = table.values.map((end, at) => (end === '0' && fates.has(at) ? '' : end));
  // One reading must fit both columns. Bare times of day are put on one day, any day.
  const cells = starts.concat(ends.map((end, at) => end || starts[at]!));
  const readings = readTimes(
    isClock(starts[0]!) ? cells.map((cell) => `2000-01-01 ${cell}`) : cells,
    (at) => rows[at % rows.length]!,
    chosen,
    'Mend it, or leave the cell empty.',
  );
  // Excel's serial days look like any other numbers, so the name has to say that they are dates.
  const isDates = readings[0]!.kind === 'dates';
  const sized = isDates ? undefined : unitOfNumber(starts[0]!);
  const isSerial =
    /date|datum| (at|on)$/.test(layout.value.words) &&
    !isDates &&
    starts.every((start) => unitOfNumber(start) === DAY_MS);
  const unitMs = isDates ? 1 : isSerial || sized !== DAY_MS ? sized : undefined;

  const all = readings.map((reading) => ({
    ...measure(toInstants(reading, layout), ends, unitMs),
    order: reading.order,
  }));
  const forwards = all.filter(({ lengths }) => lengths.every((length) => length >= 0));
  const [first, ...others] = forwards.length > 0 ? forwards : all;
  const { lengths, unended, order } = first!;
  for (const other of others) {
    const at = other.lengths.findIndex((length, place) => length !== lengths[place]);
    if (at < 0) continue;
    throw rowError(
      rows[at]!,
      `${quote(starts[at]!)} and its end can be read in two ways that give different durations. Set --date-order to dmy, mdy or ymd.`,
    );
  }
  const backwards = lengths.filter((length) => length < 0).length;
  if (backwards > BACKWARDS_SHARE * lengths.length) {
    const at = lengths.findIndex((length) => length < 0);
    throw rowError(
      rows[at]!,
      `the end ${quote(ends[at]!)} is before the start ${quote(starts[at]!)}, as in ${backwards} of ${lengths.length} rows. Check --start and --end, or mark such rows with --still-open.`,
    );
  }

  for (const at of unended) if (!fates.has(at)) fates.set(at, 'open');
  const values = lengths.map((length, at) => {
    if (fates.get(at) === 'abandoned') return 0;
    if (length < 0) return NaN;
    return isDates ? length / 1000 : isSerial ? Math.round((length * DAY_MS) / 1000) : length;
  });
  const inSeconds = isDates || isSerial;
  return {
    values,
    inSeconds,
    unitSeconds: inSeconds ? 1 : (unitInName(layout.value.name) ?? (unitMs && unitMs / 1000)),
    backwards,
    dateOrder: others.length > 0 ? chosen : order,
    remarks: unended
      .slice(0, 1)
      .map(
        (at) =>
          `An end such as ${quote(ends[at]!)}, in ${counted(unended.length, 'row')}, was taken to mean "not yet".`,
      ),
  };
}

/** The starts come first, and then the ends. Between dates with no time, every day is 24 hours. */
function toInstants(
  { walls, offsets, hasTimeOfDay }: Reading,
  { zone, span }: Layout,
): Float64Array {
  const clock = hasTimeOfDay && !span!.start.isUtc ? zone : undefined;
  return walls.map((wall, at) => {
    if (offsets && !Number.isNaN(offsets[at])) return wall - offsets[at]!;
    // In the hour that the clocks repeat, an end that seems to be before its start is in the second pass.
    const isSecondPass = wall < walls[at - walls.length / 2]!;
    return clock ? (clock.instants(wall)[Number(isSecondPass)] ?? clock.instant(wall)) : wall;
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
  const first = starts.reduce((a, b) => Math.min(a, b));
  let last = starts.reduce((a, b) => Math.max(a, b));
  for (const end of ends.filter((each) => each > last).sort()) {
    if (end - last <= far || dateOfNumber(end, unitMs!) < FAR_FUTURE) last = end;
  }
  const unended: number[] = [];
  const lengths = ends.map((end, at) => {
    const isStandIn = end > last || (end < first - far && dateOfNumber(end, unitMs!) <= DAY_MS);
    if (isStandIn) unended.push(at);
    return (isStandIn || !cells[at] ? last : end) - starts[at]!;
  });
  return { lengths, unended };
}
