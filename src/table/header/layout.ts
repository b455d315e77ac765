/** Decides which column plays which part, from the user's options and the first rows. */
import { mayNameSeries } from '../cells/labels.js';
import {
  type Figure,
  FIGURES,
  type FileOptions,
  type Match,
  requireKeyColumn,
} from '../options.js';
import { type RowTest, rowTest } from '../rows/filters.js';
import { mayTellStatus } from '../rows/status.js';
import { endpointStamp, withTimeOfDay } from '../time/clock-columns.js';
import { type Clock, zoneClock } from '../time/clock.js';
import { findCalendar, findDate } from '../time/date-columns.js';
import { isClock } from '../time/dates.js';
import { dateStamp, type Stamp } from '../time/stamps.js';
import { type Column, describeColumns, mostly } from './columns.js';
import { findColumn } from './header.js';
import type { Header } from './headings.js';

export interface Layout {
  header: Header;
  isRentals: boolean;
  isSummed: boolean;
  /** The column of values, or of ends. */
  value: Column;
  span?: { start: Stamp; end: Stamp };
  /** The columns that say when each row was. */
  time?: Stamp;
  /** The zone that the user named. */
  zone?: Clock;
  timeMarks?: FileOptions['timeMarks'];
  figures: Map<Figure, Column>;
  group?: Column;
  /** Columns that may tell one series from another, or an open rental from an ended one. */
  labels: Column[];
  isWanted: RowTest;
  isOpen?: RowTest;
  isAbandoned?: RowTest;
}

export function findLayout(header: Header, options: FileOptions): Layout {
  const isRentals = options.holds === 'durations';
  const isWanted = rowTest(header, options.where ?? []);
  const wantedSample = header.sample.filter(isWanted);
  const columns = describeColumns(header, wantedSample.length > 2 ? wantedSample : header.sample);
  const named = (name?: string): Column | undefined =>
    name === undefined ? undefined : columns[findColumn(header, name)];
  const testOf = (match?: Match): RowTest | undefined => match && rowTest(header, [match]);

  const value = named(requireKeyColumn(options))!;
  const [start, group] = [named(options.start), named(options.group)];
  const given = FIGURES.filter((name) => options[name] !== undefined);
  const figures = new Map(given.map((name) => [name, named(options[name])!]));
  const span = start && {
    start: endpointStamp(start, columns),
    end: endpointStamp(value, columns),
  };
  const marks = [options.stillOpen, options.abandoned].map((match) => named(match?.column));
  const taken = [value, group, ...figures.values(), ...marks];
  const free = columns.filter((column) => !taken.includes(column));

  const time = options.order ? undefined : pickTime(free, options, named(options.dateColumn), span);
  const labels = isRentals
    ? free.filter(mayTellStatus)
    : options.order || options.sum
      ? []
      : free.filter(mayNameSeries);
  return {
    header,
    isRentals,
    isSummed: options.sum ?? false,
    value,
    span,
    time,
    zone: options.timeZone === undefined ? undefined : zoneClock(options.timeZone),
    timeMarks: options.timeMarks,
    figures,
    group,
    labels: labels.filter((column) => column !== time?.slot && !time?.columns.includes(column)),
    isWanted,
    isOpen: testOf(options.stillOpen),
    isAbandoned: testOf(options.abandoned),
  };
}

function pickTime(
  free: readonly Column[],
  { holds, timeZone }: FileOptions,
  chosen?: Column,
  span?: Layout['span'],
): Stamp | undefined {
  const isRentals = holds === 'durations';
  if (chosen) {
    const calendar = findCalendar(free);
    const date = calendar?.columns[0] === chosen ? calendar : dateStamp(chosen);
    return withTimeOfDay(date, free, isRentals);
  }
  // Times of day with no date give a length, but no order.
  if (span) return mostly(span.start.columns[0]!.figures, isClock) ? undefined : span.start;
  // Given a zone, times in UTC are the surer ones: none of them is skipped or repeated.
  const date = findDate(free, isRentals, timeZone !== undefined);
  return date && withTimeOfDay(date, free, isRentals);
}
