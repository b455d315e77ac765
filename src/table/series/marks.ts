/** Finds the wall time at which each slot began, where files name it by its end or by its number. */
import { groupBy, highestOf, lowestOf } from '../../core/lists.js';
import { fieldProblem } from '../../errors.js';
import { quote, rowError } from '../file-error.js';
import { holds } from '../header/column.js';
import type { Remarks } from '../remarks.js';
import type { SeriesOptions } from '../options.js';
import type { Rows } from '../rows/collect.js';
import { DAY_MS, hasClock, HOUR_MS, MINUTE_MS } from '../time/dates.js';
import { inFileOrder } from '../time/order.js';
import { markedEnd, type Stamp } from '../time/stamps.js';
import { findSteps, type RowSpacing, stepAt } from '../time/steps.js';
import { dayOf, type Times } from '../time/times.js';
import type { WrittenTimes } from '../time/written.js';

export interface SlotWalls {
  starts: Float64Array;
  /** Set if the file names each slot by its end. */
  ends?: Float64Array;
  remarks: Remarks;
}

const PERIODS_AN_HOUR = [1, 2, 4, 6, 12];

export function findSlotWalls(
  written: WrittenTimes,
  rows: Rows,
  options: SeriesOptions,
): SlotWalls {
  const { stamp } = written;
  const named = options.timeMarks ?? markedEnd(stamp);
  const times = onTrueDays(written, rows, named === 'end', options);
  const steps = findSteps(times.walls);
  const isEnds = options.timeMarks ? named === 'end' : namesEnds(written, stamp, steps, options);
  const lengths = isEnds ? slotLengths(times, stamp, steps) : undefined;
  const periods = stamp.slot && periodOffsets(times, rows.cellsOf(stamp.slot));
  return {
    starts: times.walls.map((wall, at) => wall - (lengths?.[at] ?? 0) + (periods?.[at] ?? 0)),
    ends: isEnds && !periods && !stamp.minute ? times.walls : undefined,
    remarks: [
      isEnds &&
        !options.timeMarks &&
        'Each time was taken as the end of its slot. If it is the start, set --time-marks start.',
      periods &&
        !times.hasTimeOfDay &&
        'The numbered periods were taken as equal parts of the day, from midnight.',
    ],
  };
}

export function hasNumberedHours({ clock }: Stamp): boolean {
  return clock !== undefined && !holds(clock, hasClock);
}

export function namesSlots({ stamp, clocks }: WrittenTimes): boolean {
  const isNumbered = stamp.slot !== undefined || hasNumberedHours(stamp);
  return isNumbered || markedEnd(stamp) !== undefined || clocks.includes(DAY_MS);
}

/** The highest measure of any row on each day. The days are in order, oldest first. */
export function highestByDay(times: Times, measure: (at: number) => number): Map<number, number> {
  const highest = new Map<number, number>();
  for (const at of times.walls.keys()) {
    const day = dayOf(times, at);
    highest.set(day, Math.max(highest.get(day) ?? 0, measure(at)));
  }
  return new Map([...highest].sort(([a], [b]) => a - b));
}

/** Moves the rows that stand under another day's date, because their day runs through midnight. */
function onTrueDays(
  times: WrittenTimes,
  rows: Rows,
  isEnds: boolean,
  options: SeriesOptions,
): Times {
  const moveBy = (days: (clock: number) => number): Times => ({
    ...times,
    walls: times.walls.map((wall, at) => wall + DAY_MS * days(times.clocks[at]!)),
    clocks: times.clocks.map((clock) => clock + DAY_MS * days(clock)),
  });
  if (options.dayStartsAt !== undefined) {
    const opening = options.dayStartsAt * MINUTE_MS;
    // The date names the day on which most of the hours fall.
    const opensEarly = Number(opening > DAY_MS / 2);
    return moveBy((clock) => Number(isEnds ? clock <= opening : clock < opening) - opensEarly);
  }
  const wrap = findWrap(times);
  if (!wrap) return times;
  if (isEnds && wrap.closesAtMidnight) return moveBy((clock) => Number(clock === 0));
  const fix = wrap.closesAtMidnight
    ? 'If each time is the end of its slot, set --time-marks end. Otherwise set'
    : 'Set';
  throw rowError(
    rows.lines[wrap.at]!,
    `${quote(times.cells[wrap.at]!)} closes a date whose rows run through midnight, as most do. ${fix} --day-starts-at to the time at which the file's day opens.`,
    wrap.closesAtMidnight ? '/timeMarks' : '/dayStartsAt',
  );
}

/** Finds whether most dates run through midnight, so that they end earlier than they began. */
function findWrap(times: WrittenTimes): { at: number; closesAtMidnight: boolean } | undefined {
  const { clocks } = times;
  const listed = inFileOrder(clocks.length, times.isNewestFirst);
  const closings: number[] = [];
  let plainDays = 0;
  for (const day of groupBy(listed, (at) => dayOf(times, at)).values()) {
    const falls = day.slice(1).map((at, place) => clocks[day[place]!]! - clocks[at]!);
    const longFalls = falls.filter((ms) => ms > HOUR_MS);
    const onlyWraps = longFalls.length > 0 && longFalls.every((ms) => ms >= 23 * HOUR_MS);
    if (onlyWraps && clocks[day.at(-1)!]! < clocks[day[0]!]!) closings.push(day.at(-1)!);
    else if (longFalls.length > 0 || clocks[day[0]!]! < HOUR_MS) plainDays++;
  }
  if (closings.length === 0 || closings.length < plainDays) return undefined;
  return { at: closings[0]!, closesAtMidnight: closings.every((at) => clocks[at] === 0) };
}

/** Hours 1 to 24, or a column's name, may say that times are ends. Nothing else moves a row. */
function namesEnds(
  { walls, clocks }: Times,
  stamp: Stamp,
  [step]: RowSpacing[],
  { usesTimeOfDay }: SeriesOptions,
): boolean {
  if (!step || step.ms >= DAY_MS) return false;
  if (!clocks.includes(0) && clocks.includes(DAY_MS)) return true;
  const named = markedEnd(stamp);
  if (named || !usesTimeOfDay) return named === 'end';
  const fitsEnds = lowestOf(walls) % DAY_MS === step.ms && highestOf(walls) % DAY_MS === 0;
  if (!fitsEnds && !(hasNumberedHours(stamp) && !clocks.includes(0))) return false;
  const cause = fitsEnds
    ? 'The rows run from one step after midnight until a midnight'
    : 'The numbered hours have neither a 0 nor a 24';
  throw fieldProblem(
    '/timeMarks',
    `${cause}, so each time may name the end of its slot. Set --time-marks end, or --time-marks start.`,
  );
}

/** How long before each row's time its slot began, if that time is the end of the slot. */
function slotLengths({ walls, clocks }: Times, stamp: Stamp, steps: RowSpacing[]): Float64Array {
  // Beside a column of minutes, hour 1 is the hour that ends at 01:00, and its minutes are inside it.
  const earliest = lowestOf(clocks);
  const hasHourEnds = stamp.minute && earliest >= HOUR_MS && earliest < 2 * HOUR_MS;
  return walls.map((wall) => {
    const ms = hasHourEnds ? earliest : stepAt(steps, wall - 1);
    // An end may be written as the slot's last minute or second, such as 00:59.
    const early = ms - (wall % ms);
    return early <= MINUTE_MS && ms > MINUTE_MS ? ms - early : ms;
  });
}

/** How far into its day, or else into its hour, each numbered period starts. */
function periodOffsets(times: Times, cells: string[]): Float64Array {
  const first = cells.some((cell) => !parseInt(cell)) ? 0 : 1;
  const passed = times.walls.map((_, at) => (parseInt(cells[at]!) || 0) - first);
  const counts = highestByDay(times, (at) => passed[at]! + 1);
  const most = highestOf(passed) + 1;
  // Markets move to shorter periods and not back, so a day with fewer of them is only cut short.
  let perDay = 0;
  for (const [day, count] of counts) {
    const usual = PERIODS_AN_HOUR.find((each) => (count > 12 ? count : most) <= 25 * each);
    perDay = most > 12 ? Math.max(perDay, usual ? 24 * usual : count) : most;
    counts.set(day, perDay);
  }
  const isWholeHours = times.clocks.every((clock) => clock % HOUR_MS === 0);
  return passed.map((periods, at) => {
    const count = counts.get(dayOf(times, at))!;
    if (!times.hasTimeOfDay) return (periods * DAY_MS) / count;
    const perHour = PERIODS_AN_HOUR.find((each) => each >= count) ?? count / 24;
    return isWholeHours ? ((periods % perHour) * HOUR_MS) / perHour : 0;
  });
}
