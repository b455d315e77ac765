/** Works out durations from starts and ends. */
import { highestOf } from '../../core/lists.js';
import { quote } from '../file-error.js';
import { measureOpenRentals } from '../rows/open-rentals.js';
import type { Table } from '../table.js';
import { UTC } from '../time/clock.js';
import { dateOfNumber, DAY_MS, isClock, unitOfNumbers } from '../time/dates.js';
import { isUtc, writeOut } from '../time/stamps.js';
import { type Reading, readTimes, toDates } from '../time/times.js';
import { unitInName } from './durations.js';

type Spans = Reading & Record<'from' | 'lengths', Float64Array>;

/** Wrong clocks make a few rentals end before they start. A larger share points to a mistake. */
const BACKWARDS_SHARE = 0.05;

export function readSpans(table: Table): void {
  const { rows, file, value } = table;
  const starts = writeOut(table.start!);
  // Traces write 0 for the end of what has not ended.
  const isBlank = (at: number): boolean => /^0?$/.test(value.cells[at]!) && !!rows[at]!.status;
  const ends = writeOut(table.end!).map((end, at) => (isBlank(at) ? '' : end));
  const written = starts.concat(ends.map((end, at) => end || starts[at]!));
  // One reading must fit both columns. Bare times of day are put on one day, any day.
  const cells = isClock(starts[0]!) ? written.map((cell) => `2000-01-01 ${cell}`) : written;
  const readings = readTimes(cells, table, 'Fix it, or leave the cell empty.');
  const first = readings[0]!;
  const named = unitInName(value.name);
  // A job that never ran may start at 0, which says nothing of the unit.
  const numbers = first.hasDates ? [] : first.walls.subarray(0, rows.length).filter(Boolean);
  const unitMs = first.hasDates ? 1 : unitOfNumbers(numbers, named && 1000 * named);
  // Excel's serial days look like any other numbers, so the name has to say that they are dates.
  const isSerial = unitMs === DAY_MS && /date|datum| (at|on)$/.test(value.words);
  file.inSeconds = first.hasDates || isSerial;
  file.unitSeconds = file.inSeconds ? 1 : (named ?? (unitMs! < DAY_MS ? unitMs! / 1000 : null));

  const { from, lengths } = measure(isSerial ? [toDates(first, DAY_MS)] : readings, ends, table);
  for (const row of rows) row.value = lengths[row.at]! / (file.inSeconds ? 1000 : 1);
  const instants = file.inSeconds ? from : from.map((start) => dateOfNumber(start, unitMs!));
  if (unitMs) measureOpenRentals(table, instants, file.inSeconds ? 1000 : unitMs);

  const backwards = rows.filter((row) => row.value < 0);
  if (backwards.length > BACKWARDS_SHARE * rows.length) {
    const { at } = backwards[0]!;
    throw table.errorAt(
      at,
      `the end ${quote(ends[at]!)} is before the start ${quote(starts[at]!)}, as in ${backwards.length} of ${rows.length} rows. Check --start and --end, or mark such rows with --still-open.`,
      '/start',
    );
  }
  for (const row of backwards) row.value = NaN;
  file.backwards = backwards.length;
}

/**
 * Computes the durations under the date order that fits the data. A rental with no end runs to the
 * latest time in the file.
 */
function measure(readings: Reading[], ends: string[], table: Table): Spans {
  const all = readings.map((reading): Spans => {
    // Between dates with no time, every day is 24 hours.
    const clock = reading.hasTimeOfDay && !isUtc(table.start!) ? table.clock : UTC;
    // In the hour that the clocks repeat, an end that seems to be before its start is in the second pass.
    const times = reading.walls.map((wall, at, walls) =>
      clock.instant(wall, reading.offsets?.[at], wall < walls[at - ends.length]!),
    );
    const from = times.subarray(0, ends.length);
    const last = highestOf(times);
    const lengths = from.map((start, at) => (ends[at] ? times[ends.length + at]! : last) - start);
    return { ...reading, from, lengths };
  });
  // A rental that ends before it starts under every date order does not rule out any of them.
  const isBackwards = (at: number): boolean => all.every(({ lengths }) => lengths[at]! < 0);
  const fits = all.filter(({ lengths }) => lengths.every((ms, at) => ms >= 0 || isBackwards(at)));
  // One mistyped end must not rule out the true reading, and leave one that turns days into years.
  const median = ({ lengths }: Spans): number => lengths.map(Math.abs).sort()[ends.length >> 1]!;
  const isShorter = (each: Spans): boolean => fits.every((fit) => median(each) < median(fit));
  const [first, ...others] = all.filter((each) => fits.includes(each) || isShorter(each));
  const at = first!.lengths.findIndex((ms, row) => others.some((each) => each.lengths[row] !== ms));
  if (at >= 0) {
    throw table.errorAt(
      at,
      `${quote(writeOut(table.start!)[at]!)} and its end can be read in two ways that give different durations. Set --date-order to dmy, mdy or ymd.`,
      '/dateOrder',
    );
  }
  if (others.length === 0) table.dateOrder = first!.order;
  return first!;
}
