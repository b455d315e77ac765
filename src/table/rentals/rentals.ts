/** Reads rentals, whose spans are given by a start and either an end or a length. */
import { counted } from '../../answers/wording.js';
import { only } from '../../core/lists.js';
import type { Progress } from '../../terminal.js';
import { unitInName } from '../cells/durations.js';
import { readNumber } from '../cells/numbers.js';
import type { Source } from '../files/text.js';
import { holds } from '../header/column.js';
import { END_NAME } from '../header/names.js';
import { describeFile, type Fields, type History, listObservations } from '../history.js';
import type { FileOptions } from '../options.js';
import { collectRows, type Rows } from '../rows/collect.js';
import { findDecimalMark, readFigures } from '../rows/figures.js';
import { readGroups } from '../rows/groups.js';
import { findTable, type Table } from '../table.js';
import { UTC } from '../time/clock.js';
import { DAY_MS, isClock } from '../time/dates.js';
import { endpointStamp, findStamp } from '../time/find.js';
import { datedTimeline, plainStarts, type Timeline, undatedTimeline } from '../time/order.js';
import { columnsOf, type Stamp } from '../time/stamps.js';
import { readWrittenTimes } from '../time/written.js';
import { type Lengths, lengthsBetween, lengthsInColumn, toSeconds } from './lengths.js';
import { measureOpenRentals } from './open-ends.js';
import { findCopies, holdsIds } from './repeats.js';
import { Statuses } from './statuses.js';

export interface Rentals extends History, Pick<Lengths, 'inSeconds' | 'unitSeconds'> {
  /** The length of one unit of a rental's value, if the rentals have starts and ends in time. */
  unitMs?: number;
  /** Whether the dates that order the rentals seem to be their ends. */
  isOrderedByEnd: boolean;
}

/** No date is further from 1970 than this, so a longer rental has no end that could be shown. */
const LAST_INSTANT = 8e15;

export function readRentals(source: Source, options: FileOptions, onProgress?: Progress): Rentals {
  const { fields, ...rentals } = readFields(source, options, onProgress);
  return { ...rentals, observations: listObservations(fields) };
}

function readFields(
  source: Source,
  options: FileOptions,
  onProgress?: Progress,
): Omit<Rentals, 'observations'> & { fields: Fields } {
  const table = findTable(source, options);
  const start = table.start && endpointStamp(table.start, table.columns);
  const end = start && endpointStamp(table.value, table.columns);
  const stamp = options.order ? undefined : findOrderingStamp(table, start);
  const statuses = new Statuses(table, start, options);
  const hasIds = stamp !== undefined && table.free.some(holdsIds);
  const columns = hasIds
    ? table.columns
    : [
        ...[start, end, stamp].flatMap(columnsOf),
        ...statuses.columns,
        ...(table.id ? [table.id] : []),
      ];
  const rows = collectRows(table, { ...statuses.rowRules(stamp), columns }, onProgress);

  const mark = findDecimalMark(table, rows, options);
  const marked = statuses.read(rows);
  const lengths = start
    ? lengthsBetween(start, end!, rows, marked, options)
    : lengthsInColumn(table.value, rows, mark);
  const { inSeconds, unitSeconds, dateOrder = options.dateOrder } = lengths;
  const figures = readFigures(table, rows, (cell, line, column) =>
    inSeconds && column !== table.figures.get('units')
      ? toSeconds(cell, line, mark, unitInName(column.name))
      : readNumber(cell, line, mark),
  );
  const groups = readGroups(table, rows);

  // Numbered starts and ends share a unit, so any will do where the file names none.
  const isNumbered = start !== undefined && start === stamp && !inSeconds;
  const lengthMs = unitSeconds ? 1000 * unitSeconds : isNumbered ? DAY_MS : undefined;
  const countMs = isNumbered ? lengthMs : 1000 * unitInName(stamp?.date.name ?? '')! || undefined;
  const timeline = orderRentals(rows, stamp, { ...options, dateOrder }, start === stamp, countMs);
  const { clock, hasDates, hasTimeOfDay } = timeline;
  const unitMs = hasDates || countMs ? lengthMs : undefined;
  const starts = unitMs
    ? timeline.starts!.map((each) => (hasDates ? each : each * countMs!))
    : undefined;
  const open = measureOpenRentals({
    table,
    rows,
    lengths,
    statuses: marked,
    starts,
    unitMs,
    hasDates,
  });
  const copies = hasIds ? findCopies(table, rows, timeline) : new Set();

  // Between dates with no time, a day is a day even if the clocks change in it.
  const scale = hasDates && !hasTimeOfDay ? clock : UTC;
  const endOf = (begin: number, at: number): number => {
    if (Number.isNaN(begin + open.values[at]!)) return NaN;
    const length = Math.round(Math.max(open.values[at]!, 0) * unitMs!);
    return scale.instant(Math.min(scale.wallTime(begin) + length, LAST_INSTANT));
  };
  const isKept = (at: number): boolean => !copies.has(at) && !Number.isNaN(open.values[at]);
  const fields: Fields = {
    sequence: only(timeline.sequence, isKept),
    lines: rows.lines,
    values: open.values,
    starts: starts ?? (hasDates ? timeline.starts : undefined),
    ends: starts?.map(endOf),
    groups: groups.names,
    ids: table.id && rows.cellsOf(table.id),
    statuses: open.statuses,
    figures: figures.values,
  };
  const isOrderedByEnd = END_NAME.test(stamp?.date.words ?? '');
  const file = describeFile(
    { table, rows, timeline, noun: 'duration', count: fields.sequence.length },
    [
      ...groups.remarks,
      ...figures.remarks,
      isOrderedByEnd &&
        'The dates seem to be ends, which puts short rentals first. If the file has the starts, name them with --date-column.',
      copies.size > 0 && `Left out ${counted(copies.size, 'exact repeat')} of other rows.`,
      ...open.remarks,
      ...statuses.hints(rows, open.statuses),
    ],
  );
  return {
    fields,
    table,
    clock,
    hasDates,
    hasTimeOfDay,
    inSeconds,
    unitSeconds,
    unitMs,
    isOrderedByEnd,
    file,
  };
}

function findOrderingStamp({ free, chosenDate: chosen }: Table, start?: Stamp): Stamp | undefined {
  if (!start || (chosen && chosen !== start.date)) {
    return findStamp(free, { chosen, isRentals: true });
  }
  // Times of day with no date give a length, but no order.
  return holds(start.date, isClock) ? undefined : start;
}

function orderRentals(
  rows: Rows,
  stamp: Stamp | undefined,
  options: FileOptions,
  isStart: boolean,
  countMs?: number,
): Timeline {
  if (!stamp) return undatedTimeline(rows, options);
  const countsTime = isStart || countMs || /^(start|begin)(?!.*date)/.test(stamp.date.words);
  const counts = countsTime ? { ms: countMs } : undefined;
  const written = readWrittenTimes(rows, stamp, { ...options, counts });
  return datedTimeline(written, plainStarts(written), options);
}
