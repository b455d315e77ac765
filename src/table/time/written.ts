/** Reads the rows' times as written. A doubt about day and month is refused if it changes their order. */
import { differences, highestOf, trendOf } from '../../core/lists.js';
import { quote, rowError } from '../file-error.js';
import type { Remarks } from '../remarks.js';
import type { FileOptions } from '../options.js';
import type { Rows } from '../rows/collect.js';
import { type Clock, UTC, writtenClock, zoneClock } from './clock.js';
import { DAY_MS, HOUR_MS, unitOfNumbers, YEAR } from './dates.js';
import { fixedZone, namedZone, type Stamp, writeOut } from './stamps.js';
import { dayOf, readTimes, type Times, toDates } from './times.js';

export interface WrittenTimes extends Times {
  stamp: Stamp;
  cells: string[];
  isNewestFirst: boolean;
  /** The clock by which the times were written. Undefined if nothing says which that is. */
  fileClock?: Clock;
  remarks: Remarks;
}

interface Options extends FileOptions {
  /** Set if plain numbers count time, so that rows may be in any order. `ms` is their unit. */
  counts?: { ms?: number };
}

export const DATE_HINT = 'Name another column with --date-column, or set --order to ignore dates.';

export function readWrittenTimes(rows: Rows, stamp: Stamp, options: Options): WrittenTimes {
  const cells = writeOut(stamp, rows.cellsOf);
  const [times, ...others] = likeliestReadings(cells, rows, stamp, options) as [Times, ...Times[]];
  for (const other of others) {
    const byDay = [...cells.keys()].sort((a, b) => dayOf(times, a) - dayOf(times, b));
    const direction = (each: Times, place: number): number =>
      Math.sign(dayOf(each, byDay[place]!) - dayOf(each, byDay[Math.max(place - 1, 0)]!));
    const moved = byDay.find((_, place) => direction(other, place) !== direction(times, place));
    if (moved === undefined) continue;
    const detail = `${quote(cells[moved]!)} can be read in two ways that order the rows differently.`;
    throw rowError(
      rows.lines[moved]!,
      `${detail} Set --date-order to dmy, mdy or ymd.`,
      '/dateOrder',
    );
  }
  const doubt = cells.findIndex((_, at) =>
    others.some(({ walls }) => walls[at] !== times.walls[at]),
  );
  const remarks = [
    doubt >= 0 &&
      `The date ${quote(cells[doubt]!)} was read as ${UTC.format(dayOf(times, doubt) * DAY_MS)}. If that is wrong, set --date-order.`,
  ];
  const isNewestFirst = trendOf(times.walls) < 0;
  const fileClock = findFileClock(times, stamp, options);
  return { ...times, stamp, cells, isNewestFirst, fileClock, remarks };
}

export function findFileClock(times: Times, stamp: Stamp, options: FileOptions): Clock | undefined {
  const { walls, offsets, hasTimeOfDay } = times;
  const { fileZone, timeZone } = options;
  if (fileZone !== undefined) return zoneClock(fileZone, '/fileZone');
  // Without a zone of the user's, local times stay as they are written.
  const ownZone = fixedZone(stamp) ?? (timeZone && namedZone(stamp));
  const zone = (hasTimeOfDay ? ownZone : undefined) ?? timeZone;
  return zone === undefined ? offsets && writtenClock(walls, offsets) : zoneClock(zone);
}

/** The readings in which the days are in order, or else all of them. The likeliest is first. */
function likeliestReadings(cells: string[], rows: Rows, stamp: Stamp, options: Options): Times[] {
  const { dateOrder, counts } = options;
  const read = readTimes(cells, {
    dateOrder,
    // A column of its own may number the 25 hours of a long day.
    latestClock: stamp.clock && !counts ? 26 * HOUR_MS : undefined,
    errorAt: (at, detail) => rowError(rows.lines[at]!, `${detail} ${DATE_HINT}`, '/dateColumn'),
  });
  const all = read.map((each) => (each.hasDates ? each : numbersAsDates(each, counts?.ms)));
  const firstOutOfOrder = (each: Times): number => {
    const sign = trendOf(each.walls) < 0 ? -1 : 1;
    return cells.findIndex((_, at) => sign * (dayOf(each, at) - dayOf(each, at - 1)) < 0);
  };
  const inOrder = all.filter((each) => firstOutOfOrder(each) < 0);
  // Without a full year, disorder is likelier a misreading, such as 29-Jan as January 2029.
  const hasYear = (cell: string): boolean =>
    /\d{4}|^\d\d?[- ]\p{L}{3,}[- ]\d\d\b/u.test(cell) ||
    (dateOrder !== undefined && /^\d+[-/.]\d+[-/.]\d/.test(cell));
  const isSure = read[0]!.hasDates ? cells.every(hasYear) : counts || all[0]!.hasDates;
  if (inOrder.length === 0 && !isSure) {
    const at = firstOutOfOrder(all[0]!);
    const detail = `${quote(cells[at]!)} seems out of order, but its year is not sure. Set --date-order if it has a day, a month and a year.`;
    throw rowError(rows.lines[at]!, `${detail} ${DATE_HINT}`, '/dateOrder');
  }
  // Swapping day and month opens long gaps between the rows, so the shortest gaps are likeliest.
  const longestGap = ({ walls }: Times): number => highestOf(differences(walls.toSorted()));
  return (inOrder.length > 0 ? inOrder : all).sort((a, b) => longestGap(a) - longestGap(b));
}

/** Turns years, serial days and Unix times into dates. Numbers known to count `countMs` may be none. */
function numbersAsDates(times: Times, countMs?: number): Times {
  const { walls: numbers } = times;
  if (!countMs && numbers.every((number) => YEAR.test(`${number}`))) {
    return { ...times, hasDates: true, walls: numbers.map((year) => Date.UTC(year, 0)) };
  }
  const unitMs = unitOfNumbers(numbers, countMs);
  return unitMs ? toDates(times, unitMs) : times;
}
