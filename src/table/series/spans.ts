/** Gives each row of a series the span of time for which its value holds. */
import { counted } from '../../answers/wording.js';
import { groupBy, mostly, tabulate } from '../../core/lists.js';
import { isMissing } from '../cells/numbers.js';
import { rowError } from '../file-error.js';
import type { Column } from '../header/column.js';
import type { Remarks } from '../remarks.js';
import type { Rows } from '../rows/collect.js';
import { UTC } from '../time/clock.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, MONTH_MS, startOfMonth } from '../time/dates.js';
import type { Timeline } from '../time/order.js';
import {
  findSteps,
  JITTER_MS,
  median,
  nominal,
  type RowSpacing,
  stepAt,
  stepText,
} from '../time/steps.js';
import { readTimes } from '../time/times.js';
import type { WrittenTimes } from '../time/written.js';
import type { Contents } from './instants.js';

export interface Spans {
  /** The indices of the rows that are kept, oldest first. */
  sequence: number[];
  starts: Float64Array;
  ends: Float64Array;
  /** The length of the latest slots. Undefined if the rows fit no slots, as trades do not. */
  stepMs?: number;
  /** Whether some rows last longer or shorter than that. */
  isUneven: boolean;
  holdsUntilChanged?: boolean;
  remarks: Remarks;
}

/** If a larger share of rows differ from another of their time, they are trades and not slots. */
const CLASH_SHARE = 0.1;
const TARIFF_STEPS = [60, 30, 15, 5].map((minutes) => minutes * MINUTE_MS);

/** Home Assistant writes a row only when a value changes, and so does a tariff of few rates. */
function marksChanges({ stamp }: Timeline, [step]: RowSpacing[]): boolean {
  const name = stamp?.date.words ?? '';
  const isSlots = step !== undefined && step.ms <= HOUR_MS;
  return /^last (changed|updated)$/.test(name) || (name === 'valid from' && !isSlots);
}

/** A row lasts one step. Where there is none, or rows mark changes, it lasts until the next row. */
export function spansOfReadings(timeline: Timeline, contents: Contents): Spans {
  const steps = findSteps(timeline.starts!.filter((start) => !Number.isNaN(start)));
  const isChanges = marksChanges(timeline, steps);
  const starts = withoutJitter(timeline, isChanges ? MINUTE_MS : (steps[0]?.ms ?? 0));
  const { repeats, clashes } = findRepeats(timeline.sequence, starts, contents);
  const isSlots = steps.length > 0 && clashes <= CLASH_SHARE * (starts.length - repeats.size);
  const sequence = isSlots ? timeline.sequence.filter((at) => !repeats.has(at)) : timeline.sequence;
  const stepMs = isChanges ? stepOfChanges(timeline, starts) : steps.at(-1)?.ms;

  const ends = new Float64Array(starts.length);
  let holes = 0;
  for (const members of groupBy(sequence, contents.groupAt).values()) {
    let next = NaN;
    members.toReversed().forEach((at, place, reversed) => {
      const start = starts[at]!;
      const later = starts[reversed[place - 1]!]!;
      if (later > start) next = later;
      const step = isChanges ? 0 : stepAt(steps, start);
      const isGap = step > 0 && nominal(next - start) > step;
      if (isGap && next === later && step < DAY_MS) holes++;
      ends[at] = isGap || Number.isNaN(next) ? start + (step || (stepMs ?? 0)) : next;
    });
  }
  const lasting = isChanges ? sequence.filter((at) => ends[at]! - starts[at]! > stepMs!) : [];
  // A tariff that holds for hours is taken to hold until the end of the file's last day.
  if (lasting.length > sequence.length / 2) {
    const { clock } = timeline;
    const last = sequence.at(-1)!;
    ends[last] = clock.startOfDay(clock.day(starts[last]!) + 1);
  }
  return {
    sequence,
    starts,
    ends,
    stepMs: isSlots || isChanges ? stepMs : undefined,
    isUneven: isChanges ? lasting.length > 0 : steps.length > 1,
    holdsUntilChanged: isChanges,
    remarks: [
      isChanges && 'Each value holds until it changes.',
      !isChanges && describeChange(steps, timeline),
      holes > 0 && `Rows are missing in ${counted(holes, 'place')}.`,
      isSlots &&
        repeats.size > 0 &&
        `Left out ${counted(repeats.size, 'exact repeat')} of other rows.`,
      clashes > 0 && `Kept ${counted(clashes, 'row')} with the same time as another.`,
    ],
  };
}

/** The items of a bill may overlap. One with no end lasts a step, or is a moment if there is none. */
export function spansOfItems(timeline: Timeline, writtenEnds?: Float64Array): Spans {
  const { sequence } = timeline;
  const steps = findSteps(timeline.starts!.filter((start) => !Number.isNaN(start)));
  const starts = writtenEnds ? timeline.starts! : withoutJitter(timeline, steps[0]?.ms ?? 0);
  // A bill has no rows for its idle periods, so its usual step may be longer than its period.
  const fitsSteps = sequence.every((at, place) => {
    const gap = nominal(starts[sequence[place + 1]!]! - starts[at]!);
    return !(gap > 0 && gap < stepAt(steps, starts[at]!));
  });
  const ends = starts.map((start, at) => {
    if (writtenEnds && writtenEnds[at]! > start) return writtenEnds[at]!;
    return fitsSteps ? stepAfter(timeline, start, stepAt(steps, start)) : start;
  });
  const lengths = tabulate(
    sequence.length,
    (place) => ends[sequence[place]!]! - starts[sequence[place]!]!,
  );
  const usual = writtenEnds ? median(lengths)! : lengths.at(-1)!;
  const stepMs = nominal(usual) || (timeline.hasTimeOfDay ? HOUR_MS : DAY_MS);
  const isUneven = lengths.some((ms) => ms > 0 && nominal(ms) !== stepMs);
  return {
    sequence,
    starts,
    ends,
    stepMs,
    isUneven,
    remarks: [!writtenEnds && describeChange(steps, timeline)],
  };
}

function describeChange(steps: RowSpacing[], { clock }: Timeline): string | undefined {
  const [old, latest] = steps.slice(-2);
  return (
    latest &&
    `The step changes from ${stepText(old!.ms)} to ${stepText(latest.ms)} on ${clock.format(latest.from)}.`
  );
}

/** Reads a column that gives each row's end. A row with none ends as it starts. */
export function readEnds(
  column: Column,
  rows: Rows,
  written: WrittenTimes,
): Float64Array | undefined {
  const { fileClock: clock = UTC, dateOrder } = written;
  const cells = rows
    .cellsOf(column)
    .map((cell, at) => (isMissing(cell) ? written.cells[at]! : cell));
  const errorAt = (at: number, detail: string): Error => rowError(rows.lines[at]!, detail);
  const { walls, offsets, hasDates, hasTimeOfDay } = readTimes(cells, { dateOrder, errorAt })[0]!;
  if (!hasDates) return undefined;
  // Where no row ends on the date on which another starts, an end names the last day of its span.
  const starts = new Set(written.walls);
  const areLastDays =
    !hasTimeOfDay && !walls.some((wall, at) => wall > written.walls[at]! && starts.has(wall));
  const isPlainDates = areLastDays && !offsets && cells.every((cell) => !cell.includes(':'));
  return walls.map((wall, at) => {
    const end = clock.instant(wall + (isPlainDates ? DAY_MS : 0), offsets?.[at]);
    return Math.ceil(end / MINUTE_MS) * MINUTE_MS;
  });
}

function stepAfter({ clock }: Timeline, start: number, stepMs: number): number {
  if (stepMs < DAY_MS) return start + stepMs;
  const wall = clock.wallTime(start);
  return clock.instant(stepMs % MONTH_MS ? wall + stepMs : startOfMonth(wall, stepMs / MONTH_MS));
}

/** Moves a monthly row to the first of its month, and a row that is seconds late to its minute. */
function withoutJitter({ starts, clock }: Timeline, stepMs: number): Float64Array {
  if (stepMs < MINUTE_MS) return starts!;
  return starts!.map((start) => {
    if (stepMs % MONTH_MS === 0) return clock.instant(startOfMonth(clock.wallTime(start)));
    const minute = Math.round(start / MINUTE_MS) * MINUTE_MS;
    return Math.abs(start - minute) <= JITTER_MS ? minute : start;
  });
}

/** The longest slot at whose edges nearly all changes happen. */
function stepOfChanges({ sequence, clock }: Timeline, starts: Float64Array): number | undefined {
  const walls = sequence.map((at) => clock.wallTime(starts[at]!));
  const fitting = TARIFF_STEPS.filter((ms) => mostly(walls, (wall) => wall % ms === 0));
  const onEdges = (ms: number): number => walls.filter((wall) => wall % ms === 0).length;
  return fitting.find((ms) => onEdges(ms) >= (1 - CLASH_SHARE) * onEdges(fitting.at(-1)!));
}

/** A repeat is a copy of an earlier row. A clash shares only its time and its group with one. */
function findRepeats(
  sequence: number[],
  starts: Float64Array,
  { values, groupAt, contentAt }: Contents,
): { repeats: Set<number>; clashes: number } {
  const repeats = new Set<number>();
  const contents = new Set<string>();
  const groups = new Set<string>();
  let clashes = 0;
  sequence.forEach((at, place) => {
    const isFirst = starts[at] !== starts[sequence[place - 1]!];
    if (isFirst && starts[at] !== starts[sequence[place + 1]!]) return;
    if (isFirst) {
      contents.clear();
      groups.clear();
    }
    if (Number.isNaN(values[at])) return;
    if (contents.has(contentAt(at))) repeats.add(at);
    else if (groups.has(groupAt(at))) clashes++;
    contents.add(contentAt(at));
    groups.add(groupAt(at));
  });
  return { repeats, clashes };
}
