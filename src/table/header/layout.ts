/** Decides which column plays which part, from the user's options and the first rows. */
import { type FileOptions, type Match, requireKeyColumn } from '../options.js';
import { type RowTest, rowTest } from '../rows/filters.js';
import { mayNameSeries } from '../rows/series.js';
import { endpointStamp, withTimeOfDay } from '../time/clock-columns.js';
import { findCalendar, findDate } from '../time/date-columns.js';
import { isClock } from '../time/dates.js';
import { dateStamp, type Stamp } from '../time/stamps.js';
import { type Column, describeColumns, mostly } from './columns.js';
import { findColumn, type Header } from './header.js';

export interface Layout {
  header: Header;
  isRentals: boolean;
  /** The column of values, or of ends. */
  value: Column;
  span?: { start: Stamp; end: Stamp };
  /** The columns that say when each row was. */
  time?: Stamp;
  lower?: Column;
  upper?: Column;
  forecast?: Column;
  group?: Column;
  /** Columns that may tell one series of prices from another. */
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
  const [start, lower, upper, forecast, group] = (
    ['start', 'lower', 'upper', 'forecast', 'group'] as const
  ).map((part) => named(options[part]));
  const span = start && {
    start: endpointStamp(start, columns),
    end: endpointStamp(value, columns),
  };
  const marks = [options.stillOpen, options.abandoned].map((match) => named(match?.column));
  const taken = [value, lower, upper, forecast, group, ...marks];
  const free = columns.filter((column) => !taken.includes(column));

  const time = options.order
    ? undefined
    : pickTime(free, isRentals, named(options.dateColumn), span);
  const labels = isRentals || options.order ? [] : free.filter(mayNameSeries);
  return {
    header,
    isRentals,
    value,
    span,
    time,
    lower,
    upper,
    forecast,
    group,
    labels: labels.filter((column) => column !== time?.slot && !time?.columns.includes(column)),
    isWanted,
    isOpen: testOf(options.stillOpen),
    isAbandoned: testOf(options.abandoned),
  };
}

function pickTime(
  free: readonly Column[],
  isRentals: boolean,
  chosen?: Column,
  span?: Layout['span'],
): Stamp | undefined {
  if (chosen) {
    const calendar = findCalendar(free);
    const date = calendar?.columns[0] === chosen ? calendar : dateStamp(chosen);
    return withTimeOfDay(date, free, isRentals);
  }
  // Times of day with no date give a length, but no order.
  if (span) return mostly(span.start.columns[0]!.figures, isClock) ? undefined : span.start;
  const date = findDate(free, isRentals);
  return date && withTimeOfDay(date, free, isRentals);
}
