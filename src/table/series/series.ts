/** Reads a column of prices, usage or meter readings as values over spans of time. */
import { counted } from '../../answers/wording.js';
import { only, tabulate } from '../../core/lists.js';
import type { Progress } from '../../terminal.js';
import { isMissing, isNumber, readNumber } from '../cells/numbers.js';
import { quote, quoteArgument, rowError } from '../file-error.js';
import type { Source } from '../files/text.js';
import type { Column } from '../header/column.js';
import { CHARGE_START, matchingColumns } from '../header/names.js';
import {
  describeFile,
  type Fields,
  type History,
  listObservations,
  type Observation,
} from '../history.js';
import type { SeriesOptions } from '../options.js';
import { collectRows, noValues, type RowRules, type Rows } from '../rows/collect.js';
import { findDecimalMark, readFigures } from '../rows/figures.js';
import { rowFilter } from '../rows/filter.js';
import { readGroups } from '../rows/groups.js';
import { isNote } from '../rows/notes.js';
import { findTable, type Table } from '../table.js';
import { isDate, YEAR } from '../time/dates.js';
import { findStamp } from '../time/find.js';
import { datedTimeline, plainStarts, type Timeline, undatedTimeline } from '../time/order.js';
import { columnsOf, type Stamp, startOf } from '../time/stamps.js';
import { DATE_HINT, readWrittenTimes, type WrittenTimes } from '../time/written.js';
import { type Contents, findSlotStarts } from './instants.js';
import { namesSlots } from './marks.js';
import { assertOneSeries, mayNameSeries } from './one-series.js';
import { readEnds, type Spans, spansOfItems, spansOfReadings } from './spans.js';

export interface Series extends History {
  /** Every row, oldest first. One with an empty cell has the value NaN, and is no observation. */
  rows: Observation[];
  /** Whether the times name slots, by their start, end or number, and not moments. */
  namesSlots: boolean;
  /** The length of the latest slots. Undefined if the rows fit no slots, as trades do not. */
  stepMs?: number;
  /** Whether some rows last longer or shorter than that. */
  isUneven: boolean;
  holdsUntilChanged: boolean;
  /** Whether the times have no offset and no zone, so that they are only wall times. */
  isFloating: boolean;
}

const SUMMER_TIME_FLAG = /\b(dst|repeated)/;

export function readSeries(source: Source, options: SeriesOptions, onProgress?: Progress): Series {
  const { fields, ...series } = readFields(source, options, onProgress);
  const rows = listObservations(fields);
  return { ...series, rows, observations: only(rows, ({ value }) => !Number.isNaN(value)) };
}

function readFields(
  source: Source,
  options: SeriesOptions,
  onProgress?: Progress,
): Omit<Series, 'rows' | 'observations'> & { fields: Fields } {
  const table = findTable(source, options);
  const { free, chosenDate: chosen } = table;
  const stamp = options.order ? undefined : findStamp(free, { chosen, timeZone: options.timeZone });
  const others = free.filter((column) => !columnsOf(stamp).includes(column));
  const isItems = options.sum || CHARGE_START.test(stamp?.date.words ?? '');
  const endColumn = isItems ? findEndColumn(stamp, others) : undefined;
  const labels = isItems || options.order ? [] : others.filter(mayNameSeries);
  const flags = others.filter(({ words }) => SUMMER_TIME_FLAG.test(words));
  const columns = [...columnsOf(stamp), ...labels, ...flags, ...(endColumn ? [endColumn] : [])];
  const rows = collectRows(table, { ...rowRules(table, stamp, options), columns }, onProgress);

  const mark = findDecimalMark(table, rows, options);
  const cells = rows.cellsOf(table.value);
  const values = tabulate(cells.length, (at) =>
    isMissing(cells[at]!) ? NaN : readNumber(cells[at]!, rows.lines[at]!, mark),
  );
  if (values.every(Number.isNaN)) throw noValues(table);
  const figures = readFigures(table, rows, (cell, line) => readNumber(cell, line, mark));
  const written = stamp && readWrittenTimes(rows, stamp, options);
  const groups = readGroups(table, rows, isItems ? undefined : written?.cells);
  const compared = [table.value, ...table.figures.values(), ...labels].map(rows.cellsOf);
  const groupAt = (at: number): string => groups.names?.[at] ?? '';
  const contents: Contents = {
    values,
    groupAt,
    contentAt: (at) => [groupAt(at), ...compared.map((column) => column[at])].join('\n'),
    flagAt: (at) => flags.map((flag) => rows.cellsOf(flag)[at]).join(),
  };

  const timeline = orderRows(rows, written, contents, { ...options, sum: isItems });
  const doubts = table.group ? [] : assertOneSeries(labels, rows, timeline);
  const readSpans = (): Spans =>
    isItems
      ? spansOfItems(timeline, endColumn && readEnds(endColumn, rows, written!))
      : spansOfReadings(timeline, contents);
  const spans = timeline.hasDates ? readSpans() : undefined;

  const { sequence } = spans ?? timeline;
  const count = only(sequence, (at) => !Number.isNaN(values[at])).length;
  if (count === 0) throw noValues(table);
  const { stepMs, isUneven = false, holdsUntilChanged = false } = spans ?? {};
  const empty = sequence.length - count;
  const file = describeFile({ table, rows, timeline, noun: 'value', count, stepMs }, [
    ...doubts,
    ...groups.remarks,
    ...figures.remarks,
    empty > 0 && `${quote(table.value.title)} is empty in ${counted(empty, 'row')}.`,
    ...(spans?.remarks ?? []),
  ]);
  const { clock, hasDates, hasTimeOfDay } = timeline;
  return {
    fields: {
      sequence,
      lines: rows.lines,
      values,
      starts: spans?.starts,
      ends: spans?.ends,
      groups: groups.names,
      figures: figures.values,
    },
    table,
    namesSlots: options.timeMarks !== undefined || (written !== undefined && namesSlots(written)),
    clock,
    hasDates,
    hasTimeOfDay,
    stepMs,
    isUneven,
    holdsUntilChanged,
    isFloating: !written?.fileClock,
    file,
  };
}

function findEndColumn(stamp: Stamp | undefined, columns: Column[]): Column | undefined {
  if (!stamp || columnsOf(stamp).length > 1) return undefined;
  const name = stamp.date.words.replace(/\bstart/, 'end').replace(/\bfrom\b/, 'to');
  return columns.find(({ words }) => words === name);
}

function rowRules(
  table: Table,
  stamp: Stamp | undefined,
  { where, ignored = [] }: SeriesOptions,
): Omit<RowRules, 'columns'> {
  const { header, value } = table;
  const unwanted = ignored
    .filter(({ column }) => matchingColumns(header.names, column).length === 1)
    .map((match) => ({
      reason: `with ${quoteArgument(`${match.column}=${match.value}`)}, which are not demand`,
      applies: rowFilter(header, [match], '/where').passes,
    }));
  const hasTime = (cells: string[]): boolean => {
    const date = cells[stamp!.date.index]!;
    const isFilled = columnsOf(stamp).every(({ index }) => cells[index]);
    return isFilled && (isNumber(date) || isDate(startOf(date)));
  };
  return {
    where,
    isNote: (cells, first) => isNote(table, stamp, cells, first),
    reasonToSkip(cells): string | undefined {
      // A row with a time and no value is kept, since it still says where the series has a slot.
      if (stamp && isMissing(cells[value.index] ?? '') && !hasTime(cells)) return 'with no value';
      return unwanted.find(({ applies }) => applies(cells))?.reason;
    },
  };
}

function orderRows(
  rows: Rows,
  written: WrittenTimes | undefined,
  contents: Contents,
  options: SeriesOptions,
): Timeline {
  if (!written) return undatedTimeline(rows, options);
  const { hasDates, hasTimeOfDay, stamp, cells } = written;
  const isSlots = hasDates && (hasTimeOfDay || stamp.slot || options.timeMarks);
  const found = isSlots ? findSlotStarts(written, rows, contents, options) : plainStarts(written);
  const timeline = datedTimeline(written, found, options);
  // A file that lists the newest year first may still list its months forwards.
  const hasYears = timeline.order !== 'oldest first' && cells.every((cell) => YEAR.test(cell));
  const repeated = hasYears ? cells.findIndex((cell, at) => cells.indexOf(cell) < at) : -1;
  if (repeated < 0) return timeline;
  const detail = `years repeat, as ${quote(cells[repeated]!)} does, and no column orders one year's rows.`;
  throw rowError(rows.lines[repeated]!, `${detail} ${DATE_HINT}`, '/dateColumn');
}
