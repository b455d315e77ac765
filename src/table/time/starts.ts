/** Gives every row one true start: the instant at which its slot, or its rental, began. */
import { quote, rowError } from '../file-error.js';
import type { Layout } from '../header/layout.js';
import { counted } from '../report.js';
import type { Table } from '../rows/table.js';
import { Clock } from './clock.js';
import { DAY_MS, HOUR_MS } from './dates.js';
import {
  marksEnds,
  moveClosingMidnights,
  periodOffsets,
  recountOddDays,
  slotLengths,
} from './market-time.js';
import { findSteps } from './steps.js';
import type { Reading } from './times.js';
import { fitZone, USUAL_ZONES, writtenClock } from './zones.js';

export interface Starts {
  /** In the order of the file. NaN for a slot at a time that the clock skips. */
  starts: Float64Array;
  clock: Clock;
  remarks: string[];
}

/** `forwards` lists the rows in the file's order, or reversed if the file is mostly newest first. */
export function findStarts(
  reading: Reading,
  forwards: Uint32Array,
  table: Table,
  layout: Layout,
): Starts {
  const { offsets, hasTimeOfDay } = reading;
  const remarks: string[] = [];
  const isSlots = !layout.isRentals && (hasTimeOfDay || table.slots.length > 0 || layout.timeMarks);
  const slots = isSlots ? readSlots(reading, forwards, table, layout, remarks) : undefined;
  const walls = slots?.walls ?? reading.walls;
  const clock =
    layout.zone ?? (offsets ? writtenClock(reading.walls, offsets) : (slots?.clock ?? new Clock()));

  const repeated: number[] = [];
  const starts = new Float64Array(walls.length);
  for (const at of forwards) {
    const offset = offsets?.[at] ?? NaN;
    const instants = Number.isNaN(offset) ? clock.instants(walls[at]!) : [walls[at]! - offset];
    starts[at] = instants[0] ?? (slots ? NaN : clock.instant(walls[at]!));
    if (instants.length > 1) repeated.push(at);
  }
  if (slots && !layout.isSummed) {
    const late =
      slots.secondPass.size > 0
        ? slots.secondPass
        : findSecondPass(repeated, walls, table, slots.isRegular);
    for (const at of late) starts[at] = clock.instants(walls[at]!).at(-1)!;
  }
  slots?.lengths?.forEach((length, at) => (starts[at]! -= length));

  const skipped = starts.filter(Number.isNaN).length;
  if (skipped > 0) {
    remarks.push(
      `Left out ${counted(skipped, 'row')} in hours that the clocks of ${clock.zone} skip. If the file's times are in UTC, add "(UTC)" to their column's name.`,
    );
  }
  if (!layout.zone && clock.zone) {
    remarks.push(`The clocks seem to change for summer time as they do in ${clock.zone}.`);
  } else if (!layout.zone && hasTimeOfDay && offsets?.every((offset) => offset === 0)) {
    remarks.push(
      'The times are in UTC, so days and times of day were too. For local ones, set --time-zone.',
    );
  }
  return { starts, clock, remarks };
}

interface Slots {
  /** When each slot starts on the local clock. If there are `lengths`, it is when each ends. */
  walls: Float64Array;
  lengths?: Float64Array;
  clock?: Clock;
  isRegular: boolean;
  secondPass: Set<number>;
}

function readSlots(
  reading: Reading,
  forwards: Uint32Array,
  table: Table,
  layout: Layout,
  remarks: string[],
): Slots {
  const stamp = layout.time!;
  const zones = layout.zone ? [layout.zone.zone!] : USUAL_ZONES;
  const beyond = reading.clocks.findIndex((clock) => clock >= 26 * HOUR_MS);
  if (beyond >= 0) {
    throw rowError(
      table.rows[beyond]!,
      `${quote(table.dates[beyond]!)} is not a time of day. If the column numbers the day's periods, name it "period".`,
    );
  }
  moveClosingMidnights(reading, forwards);
  const written = findSteps(reading.walls);
  const isEnds = layout.timeMarks ? layout.timeMarks === 'end' : marksEnds(reading, stamp, written);
  const lengths = isEnds ? slotLengths(reading, stamp, written) : undefined;
  const periods = stamp.slot && periodOffsets(reading, table.slots);
  const move = (time: number, at: number): number =>
    time - (lengths?.[at] ?? 0) + (periods?.[at] ?? 0);
  const walls = reading.walls.map(move);
  const steps = periods || lengths ? findSteps(walls) : written;
  if (isEnds && !layout.timeMarks) {
    remarks.push(
      'Each time was taken as the end of its slot. If it is the start, set --time-marks start.',
    );
  }
  if (stamp.slot && !reading.hasTimeOfDay) {
    remarks.push('The numbered periods were taken as equal parts of the day, from midnight.');
  }

  const isRegular = steps.length > 0;
  if (reading.offsets) return { walls, isRegular, secondPass: new Set() };
  const isNumbered = stamp.slot || stamp.isNumbered || reading.clocks.includes(DAY_MS);
  const clocks = reading.clocks.map(move);
  const secondPass = isNumbered
    ? recountOddDays({ walls, clocks }, steps, zones)
    : new Set<number>();
  // A bill has no fixed number of rows in an hour, so a repeated hour does not show in it.
  if (layout.isSummed) return { walls, isRegular, secondPass };
  // As the clocks change, some files write an end as the new clock shows it, and some as the old.
  const [byStart, byEnd] = [fitZone(walls, zones), lengths && fitZone(reading.walls, zones)];
  return byEnd && byEnd.score > byStart.score
    ? { walls: reading.walls, lengths, clock: byEnd.clock, isRegular, secondPass }
    : { walls, clock: byStart.clock, isRegular, secondPass };
}

/** Of the rows in hours that the clock repeats, finds those that belong to the second pass. */
function findSecondPass(
  repeated: number[],
  walls: Float64Array,
  table: Table,
  isRegular: boolean,
): Set<number> {
  const dayOf = (at: number): number => Math.floor(walls[at]! / DAY_MS);
  const late = new Set<number>();
  const twins = new Map<string, number[]>();
  const days = new Map<
    number,
    { first: number; latest: number; isSetBack: boolean; mark?: string }
  >();
  for (const at of repeated) {
    const wall = walls[at]!;
    const { first = wall, latest = wall, isSetBack = false } = days.get(dayOf(at)) ?? {};
    days.set(dayOf(at), {
      first: Math.min(first, wall),
      latest: Math.max(latest, wall),
      isSetBack: isSetBack || wall < latest,
    });
    if (isSetBack || wall < latest) late.add(at);
    const key = `${wall} ${table.groups[at]}`;
    if (isRegular) (twins.get(key) ?? twins.set(key, []).get(key)!).push(at);
  }

  // A flag, or a zone's name such as CEST, is the same in the first pass as in the hour before it.
  const flags = table.labels.filter(({ names }) => names.length === 2);
  const markOf = (at: number): string =>
    table.dates[at]!.replace(/\P{L}/gu, '') + flags.map((flag) => flag.idAt(at)).join();
  walls.forEach((wall, at) => {
    const day = days.get(dayOf(at));
    if (day && wall < day.first) day.mark = markOf(at);
  });
  for (const rows of twins.values()) {
    if (rows.length < 2) continue;
    const first = rows.find((at) => markOf(at) === days.get(dayOf(at))!.mark) ?? rows[0]!;
    const others = rows.filter(
      (at) => markOf(at) !== markOf(first) || table.values[at] !== table.values[first],
    );
    for (const at of rows) late.delete(at);
    for (const at of others.length > 0 ? others : rows.slice(-1)) late.add(at);
  }
  return late;
}
