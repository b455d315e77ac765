/** Finds the instant at which each slot began, where markets name it by its end or by its number. */
import { counted } from '../../answers/wording.js';
import { differences, groupBy, highestOf, lowestOf, only, tabulate } from '../../core/lists.js';
import { quote } from '../file-error.js';
import type { Observation as Row, Table } from '../table.js';
import { type Days, fitZone } from './clock.js';
import { DAY_MS, hasClock, HOUR_MS, MINUTE_MS } from './dates.js';
import { markedEnd, type Stamp } from './stamps.js';
import { findSteps, type RowSpacing } from './steps.js';
import { dayOf, type Reading } from './times.js';

const PERIODS_AN_HOUR = [1, 2, 4, 6, 12];

/** The table's rows are to be in the file's order, or reversed if the file is newest first. */
export function placeSlots(reading: Reading, table: Table): void {
  const { rows, file, options } = table;
  const stamp = table.time!;
  const { offsets, clocks } = reading;
  const beyond = clocks.findIndex((clock) => clock >= 26 * HOUR_MS);
  if (beyond >= 0) {
    const hint = `If the column numbers the day's periods, name it "period".`;
    throw table.errorAt(beyond, `${quote(table.dates[beyond]!)} is not a time of day. ${hint}`);
  }
  const wrapped = unwrapDays(reading, rows, stamp);
  const written = findSteps(reading.walls.slice());
  const isEnds = (options.timeMarks ?? wrapped ?? guessMarks(reading, stamp, written)) === 'end';
  const lengths = isEnds ? slotLengths(reading, stamp, written) : undefined;
  const periods = stamp.slot && periodOffsets(reading, stamp.slot.cells);
  const toStart = (wall: number, at: number): number =>
    wall - (lengths?.[at] ?? 0) + (periods?.[at] ?? 0);
  const starts = periods || lengths ? reading.walls.map(toStart) : reading.walls;
  const steps = periods || lengths ? findSteps(starts.slice()) : written;
  const oddDays = findOddDays(reading, stamp, starts, steps);

  // As the clocks change, some files write an end as the new clock shows it, and some as the old.
  const fits = [starts, ...(isEnds ? [reading.walls] : [])].map((walls) => ({
    walls,
    // A bill has no fixed number of rows in an hour, so a repeated hour does not show in it.
    ...fitZone(options.sum || offsets ? [] : walls, oddDays, table.clock),
  }));
  const { walls, clock } = fits.sort((a, b) => b.score - a.score)[0]!;
  table.clock = clock;
  const repeated = rows.filter((row) => {
    const wall = walls[row.at]!;
    const day = dayOf(reading, row.at);
    // On a day whose numbered slots add up to its 23 or 25 hours, they count the time since midnight.
    const isCounted = oddDays.has(day) && oddDays.get(day) === clock.lengthOfDay(day);
    const [first, second] = clock.instants(
      wall,
      isCounted ? day * DAY_MS - clock.startOfDay(day) : offsets?.[row.at],
    );
    row.start = first;
    return second !== undefined && !options.sum;
  });
  for (const night of groupBy(repeated, ({ at }) => Math.floor(walls[at]! / DAY_MS)).values()) {
    const late = findSecondPass(night, table, steps.length > 0);
    for (const row of late) row.start = clock.instants(walls[row.at]!)[1];
  }
  table.rows = only(rows, ({ start }) => start !== undefined);
  if (walls !== starts) for (const row of table.rows) row.start! -= lengths![row.at]!;

  const skipped = rows.length - table.rows.length;
  const marks = isEnds ? 'end' : 'start';
  const other = isEnds ? 'start' : 'end';
  // Hours from 7 to 22 could be named by either end.
  const isDoubtful = hasNumberedHours(stamp) && !clocks.includes(0) && !markedEnd(stamp);
  table.addRemarks(
    wrapped && 'Each date was taken to name a market day, whose rows run through midnight.',
    (isEnds || wrapped || isDoubtful) &&
      !options.timeMarks &&
      `Each time was taken as the ${marks} of its slot. If it is the ${other}, set --time-marks ${other}.`,
    periods &&
      !reading.hasTimeOfDay &&
      'The numbered periods were taken as equal parts of the day, from midnight.',
    skipped > 0 &&
      `Left out ${counted(skipped, 'row')} in hours that the clocks of ${clock.zone} skip. If the file's times are in UTC, add "(UTC)" to their column's name.`,
    clock.zone !== file.timeZone &&
      `The clocks seem to change for summer time as they do in ${clock.zone}.`,
  );
}

function hasNumberedHours({ clock }: Stamp): boolean {
  return clock?.holds(hasClock) === false;
}

/**
 * A market's day may open at 23:00 or 06:00, or close with 00:00, with all its rows under one date.
 * If so, this moves the times to their true days, and returns which end of its slot each is.
 */
function unwrapDays(reading: Reading, rows: Row[], stamp: Stamp): string | undefined {
  const { walls, clocks } = reading;
  const closings: number[] = [];
  let plainDays = 0;
  for (const day of groupBy(rows, ({ at }) => dayOf(reading, at)).values()) {
    const times = tabulate(day.length, (place) => clocks[day[place]!.at]!);
    const falls = differences(times).filter((ms) => ms < -HOUR_MS);
    const onlyWraps = falls.length > 0 && falls.every((ms) => ms <= -23 * HOUR_MS);
    if (onlyWraps && times.at(-1)! < times[0]!) closings.push(times.at(-1)!);
    else if (falls.length > 0 || times[0]! < HOUR_MS) plainDays++;
  }
  const closing = closings.sort((a, b) => a - b)[closings.length >> 1];
  if (closing === undefined || closings.length < plainDays) return undefined;
  // The date names the day on which most of the hours fall.
  const moves = clocks.map((ms) => DAY_MS * (Number(ms <= closing) - Math.round(closing / DAY_MS)));
  moves.forEach((ms, at) => {
    walls[at]! += ms;
    clocks[at]! += ms;
  });
  return markedEnd(stamp) ?? (closing === 0 ? 'end' : 'start');
}

/** Which end of its slot each time is, by the hours that occur or by the column's name. */
function guessMarks(
  { walls, clocks, offsets }: Reading,
  stamp: Stamp,
  [step]: RowSpacing[],
): string {
  if (!step || step.ms >= DAY_MS) return 'start';
  if (!clocks.includes(0) && clocks.includes(DAY_MS)) return 'end';
  // Rows from 00:05 on the first day to 00:00 after the last make whole days only as ends.
  const first = lowestOf(walls) % DAY_MS;
  const last = highestOf(walls) % DAY_MS;
  return markedEnd(stamp) ?? (!offsets && first === step.ms && last === 0 ? 'end' : 'start');
}

/** How long before each row's time its slot began, if that time is the end of the slot. */
function slotLengths({ walls, clocks }: Reading, stamp: Stamp, steps: RowSpacing[]): Float64Array {
  // Beside a column of minutes, hour 1 is the hour that ends at 01:00, and its minutes are inside it.
  const earliest = lowestOf(clocks);
  const hasHourEnds = stamp.minute && earliest >= HOUR_MS && earliest < 2 * HOUR_MS;
  return walls.map((wall) => {
    const ms = hasHourEnds ? earliest : (steps.findLast(({ from }) => from < wall)?.ms ?? 0);
    // An end may be written as the slot's last minute or second, such as 00:59.
    const early = ms - (wall % ms);
    return early <= MINUTE_MS && ms > MINUTE_MS ? ms - early : ms;
  });
}

/** How far into its day, or else into its hour, each numbered period starts. */
function periodOffsets(reading: Reading, cells: string[]): Float64Array {
  const first = cells.some((cell) => !parseInt(cell)) ? 0 : 1;
  const passed = reading.walls.map((_, at) => (parseInt(cells[at]!) || 0) - first);
  const counts = highestByDay(reading, (at) => passed[at]! + 1);
  const most = highestOf(passed) + 1;
  // Markets move to shorter periods and not back, so a day with fewer of them is only cut short.
  let perDay = 0;
  for (const [day, count] of counts) {
    const usual = PERIODS_AN_HOUR.find((each) => (count > 12 ? count : most) <= 25 * each);
    perDay = most > 12 ? Math.max(perDay, usual ? 24 * usual : count) : most;
    counts.set(day, perDay);
  }
  const isWholeHours = reading.clocks.every((clock) => clock % HOUR_MS === 0);
  return passed.map((periods, at) => {
    const count = counts.get(dayOf(reading, at))!;
    if (!reading.hasTimeOfDay) return (periods * DAY_MS) / count;
    const perHour = PERIODS_AN_HOUR.find((each) => each >= count) ?? count / 24;
    return isWholeHours ? ((periods % perHour) * HOUR_MS) / perHour : 0;
  });
}

/** The length of each day whose numbered slots add up to 23 or 25 hours, unlike its neighbours'. */
function findOddDays(
  reading: Reading,
  stamp: Stamp,
  starts: Float64Array,
  steps: RowSpacing[],
): Days {
  const isNumbered = stamp.slot || hasNumberedHours(stamp);
  if (reading.offsets || !(isNumbered || reading.clocks.includes(DAY_MS))) return new Map();
  const lengths = highestByDay(reading, (at) => {
    const step = steps.findLast(({ from }) => from <= starts[at]!)?.ms ?? 0;
    return starts[at]! + step - dayOf(reading, at) * DAY_MS;
  });
  const odd = [...lengths].filter(([, length]) => Math.abs(length - DAY_MS) === HOUR_MS);
  return new Map(odd.filter(([day, ms]) => [-1, 1].every((by) => lengths.get(day + by) !== ms)));
}

/** The days are in order, oldest first. */
function highestByDay(reading: Reading, measure: (at: number) => number): Days {
  const highest: Days = new Map();
  for (const at of reading.walls.keys()) {
    const day = dayOf(reading, at);
    highest.set(day, Math.max(highest.get(day) ?? 0, measure(at)));
  }
  return new Map([...highest].sort(([a], [b]) => a - b));
}

/**
 * Of the rows in one repeated hour, finds those after the clock was set back. In a regular series
 * the rows of one time are compared, so that they may be doubled or in any order. The first pass is
 * then the one with the flag or the zone's name of the hour before it, or else the one listed first.
 */
function findSecondPass(night: Row[], table: Table, isRegular: boolean): Row[] {
  const setBack = night.findIndex(({ start }, at) => at > 0 && start! < night[at - 1]!.start!);
  const late = new Set(setBack < 0 ? [] : night.slice(setBack));
  if (!isRegular) return [...late];
  const flags = table.labels.filter(({ labels }) => labels.size === 2);
  const markOf = (at: number): string =>
    `${table.dates[at]?.replace(/\P{L}/gu, '')} ${flags.map(({ cells }) => cells[at]).join()}`;
  const contentOf = ({ at }: Row): string => markOf(at) + table.value.cells[at];
  const opening = lowestOf(night.map(({ start }) => start!));
  const isBefore = ({ start }: Row): boolean => start! < opening && start! >= opening - 3 * HOUR_MS;
  const summer = markOf(table.rows.findLast(isBefore)?.at ?? -1);
  return [...groupBy(night, ({ start, group }) => `${start} ${group}`).values()].flatMap((rows) => {
    if (rows.length === 1) return rows.filter((row) => late.has(row));
    const first = rows.find(({ at }) => markOf(at) === summer) ?? rows[0]!;
    const others = rows.filter((row) => contentOf(row) !== contentOf(first));
    return others.length > 0 ? others : rows.slice(-1);
  });
}
