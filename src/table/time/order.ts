/** Puts rows in order of time. A doubt about day and month is refused if it changes that order. */
import { differences, highestOf, tabulate, trendOf } from '../../core/lists.js';
import { quote } from '../file-error.js';
import type { Observation, Table } from '../table.js';
import { UTC, writtenClock } from './clock.js';
import { DAY_MS, unitOfNumbers, YEAR } from './dates.js';
import { placeSlots } from './market-time.js';
import { isUtc, writeOut } from './stamps.js';
import { dayOf, type Reading, readTimes, toDates } from './times.js';

const DATE_HINT = 'Name another column with --date-column, or set --order to ignore dates.';
/** A gap is over this many usual steps, and longer than markets close for a holiday. */
const GAP_STEPS = 10;
const HOLIDAY_DAYS = 5;

/**
 * Gives every row its start: an instant if there are dates, and otherwise the file's own number.
 * `countMs` is the unit of such numbers, if it is known.
 */
export function orderRows(table: Table, countMs?: number): void {
  const { time, file, options } = table;
  if (options.order === 'newest-first') reverse(table);
  if (!time) return;
  const cells = writeOut(time);
  table.dates = cells;
  const [reading, ...others] = likeliestReadings(table, countMs) as [Reading, ...Reading[]];
  if (trendOf(reading.walls) < 0) reverse(table);
  file.hasDates = reading.hasDates;
  file.hasTimeOfDay = reading.hasDates && (reading.hasTimeOfDay || time.slot !== undefined);
  findStarts(reading, table);
  const { rows } = table;
  if (rows.some(({ start }, place) => place > 0 && start! < rows[place - 1]!.start!)) {
    rows.sort((a, b) => a.start! - b.start!);
    file.order = 'sorted';
  }

  const direction = (each: Reading, place: number): number =>
    Math.sign(dayOf(each, rows[place]!.at) - dayOf(each, rows[Math.max(place - 1, 0)]!.at));
  for (const other of others) {
    const moved = rows.find((_, place) => direction(other, place) !== direction(reading, place));
    if (!moved) continue;
    const detail = `${quote(cells[moved.at]!)} can be read in two ways that order the rows differently.`;
    throw table.errorAt(moved.at, `${detail} Set --date-order to dmy, mdy or ymd.`, '/dateOrder');
  }
  const doubtful = rows.find(({ at }) =>
    others.some(({ walls }) => walls[at] !== reading.walls[at]),
  );
  table.addRemarks(
    doubtful &&
      `The date ${quote(cells[doubtful.at]!)} was read as ${UTC.format(dayOf(reading, doubtful.at) * DAY_MS)}. If that is wrong, set --date-order.`,
  );
  // Files that list the newest year first may still list its months forwards.
  const hasYears = !table.isRentals && cells.every((cell) => YEAR.test(cell));
  if (hasYears && file.order !== 'oldest first' && findTies(rows).length > 0) {
    throw table.errorAt(
      0,
      `years repeat, and no column orders one year's rows. ${DATE_HINT}`,
      '/dateColumn',
    );
  }
}

/** The places of the rows that start at the same time as the row before them. */
export function findTies(rows: Observation[]): number[] {
  return rows.flatMap(({ start }, at) => (at > 0 && start! - rows[at - 1]!.start! === 0 ? at : []));
}

export function findGaps({ rows, dates }: Table): Table['file']['gaps'] {
  const lengthAfter = (place: number): number => rows[place + 1]!.start! - rows[place]!.start!;
  const sorted = tabulate(rows.length - 1, lengthAfter).sort();
  const apart = sorted.subarray(sorted.findLastIndex((ms) => ms < 1000) + 1);
  // The usual step is the upper quartile, because rentals and trades come in bursts.
  const usual = apart[Math.floor(0.75 * (apart.length - 1))] ?? Infinity;
  const longest = Math.max(GAP_STEPS * usual, HOLIDAY_DAYS * DAY_MS);
  const gaps = [];
  for (const place of sorted.keys()) {
    if (!(lengthAfter(place) > longest)) continue;
    const from = dates[rows[place]!.at]!;
    const to = dates[rows[place + 1]!.at]!;
    gaps.push({ from, to, days: Math.round(lengthAfter(place) / DAY_MS) });
  }
  return gaps.sort((a, b) => b.days - a.days);
}

export function startsOf(rows: Observation[]): Float64Array {
  return tabulate(rows.length, (at) => rows[at]!.start!);
}

/** The readings in which the days are in order, or else all of them. */
function likeliestReadings(table: Table, countMs?: number): Reading[] {
  const { dates: cells, time, start, dateOrder } = table;
  const read = readTimes(cells, table, DATE_HINT, '/dateColumn');
  const all = read.map((each) => (each.hasDates ? each : numbersAsDates(each, countMs)));
  const firstOutOfOrder = (each: Reading): number => {
    const sign = trendOf(each.walls) < 0 ? -1 : 1;
    return cells.findIndex((_, at) => sign * (dayOf(each, at) - dayOf(each, at - 1)) < 0);
  };
  const inOrder = all.filter((each) => firstOutOfOrder(each) < 0);
  // Without a full year, disorder is likelier a misreading, such as 29-Jan as January 2029.
  const hasYear = (cell: string): boolean =>
    /\d{4}/.test(cell) || (dateOrder !== undefined && /^\d+[-/.]\d+[-/.]\d/.test(cell));
  const countsTime = time === start || /^(start|begin)(?!.*date)/.test(time!.date.words);
  const isSure = read[0]!.hasDates ? cells.every(hasYear) : countsTime || all[0]!.hasDates;
  if (inOrder.length === 0 && !isSure) {
    const at = firstOutOfOrder(all[0]!);
    const detail = `${quote(cells[at]!)} seems out of order, but its year is not sure. Set --date-order if it has a day, a month and a year.`;
    throw table.errorAt(at, `${detail} ${DATE_HINT}`, '/dateOrder');
  }
  // Swapping day and month opens long gaps between the rows, so the shortest gaps are likeliest.
  const longestGap = ({ walls }: Reading): number => highestOf(differences(walls.toSorted()));
  return (inOrder.length > 0 ? inOrder : all).sort((a, b) => longestGap(a) - longestGap(b));
}

/** Turns years, serial days and Unix times into dates. Numbers known to count `countMs` may be none. */
function numbersAsDates(reading: Reading, countMs?: number): Reading {
  const { walls: numbers } = reading;
  if (!countMs && numbers.every((number) => YEAR.test(`${number}`))) {
    return { ...reading, hasDates: true, walls: numbers.map((year) => Date.UTC(year, 0)) };
  }
  const unitMs = unitOfNumbers(numbers, countMs);
  return unitMs ? toDates(reading, unitMs) : reading;
}

function findStarts(reading: Reading, table: Table): void {
  const { rows, file, options, time } = table;
  if (isUtc(time!) && reading.hasTimeOfDay) reading.offsets ??= new Float64Array(rows.length);
  const { walls, offsets, hasDates, hasTimeOfDay } = reading;
  if (offsets && !file.timeZone) table.clock = writtenClock(walls, offsets);
  const isInUtc = !file.timeZone && hasTimeOfDay && offsets?.every((offset) => offset === 0);
  table.addRemarks(
    isInUtc &&
      'The times are in UTC, so days and times of day were too. For local ones, set --time-zone.',
  );
  const isSlots = hasDates && !table.isRentals && (file.hasTimeOfDay || options.timeMarks);
  if (isSlots) return placeSlots(reading, table);
  // Periods are numbered below 1,000, so this fraction stays within one of the file's numbers.
  const numberOf = (at: number): number => walls[at]! + (Number(time!.slot?.cells[at]) || 0) / 1000;
  const instantOf = (at: number): number => table.clock.instant(walls[at]!, offsets?.[at]);
  for (const row of rows) row.start = hasDates ? instantOf(row.at) : numberOf(row.at);
}

function reverse({ rows, file }: Table): void {
  rows.reverse();
  file.order = 'newest first';
}
