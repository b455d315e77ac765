/** Reads a table's values, oldest first, and reports whatever was assumed or skipped. */
import { only } from '../core/lists.js';
import { badInput } from '../errors.js';
import type { Progress } from '../terminal.js';
import { readValues } from './cells/values.js';
import { toUtf8 } from './files/decode.js';
import { findHeader } from './header/header.js';
import { type FileOptions, requireKeyColumn } from './options.js';
import { remarkOnFigures } from './report.js';
import { readRows } from './rows/read.js';
import { placeRentals } from './rows/rentals.js';
import { placeSeries } from './rows/series.js';
import { type FileReport, type Observation, Table } from './table.js';
import type { Clock } from './time/clock.js';
import { findGaps, findTies } from './time/order.js';

export interface History {
  observations: Observation[];
  /** The rows after the last value that have a forecast. Their values are NaN. */
  upcoming: Observation[];
  clock: Clock;
  /** The length of a slot, if the rows are evenly spaced. */
  stepMs?: number;
  /** The length of one unit of a rental's value, if the rentals have ends. */
  unitMs?: number;
  /** A column that was not used, and whose name says that it counts a rental's units. */
  countColumn?: string;
  file: FileReport;
}

export function readHistory(bytes: Buffer, options: FileOptions, onProgress?: Progress): History {
  const table = new Table(findHeader(bytes, options, requireKeyColumn(options)), options);
  readRows(toUtf8(bytes, table.header.encoding), table, (share) => onProgress?.('Reading', share));
  readValues(table);
  const { file, isRentals } = table;
  const unitMs = isRentals ? placeRentals(table) : undefined;
  const stepMs = isRentals ? undefined : placeSeries(table);

  const { rows, clock } = table;
  const observations = only(rows, ({ value }) => !Number.isNaN(value));
  if (observations.length === 0 && !isRentals) throw badInput('No row with a value is left.');
  const upcoming = isRentals ? [] : rows.slice(rows.lastIndexOf(observations.at(-1)!) + 1);
  const holes = observations.filter((row, at) => at > 0 && row.start! > observations[at - 1]!.end!);
  file.rows = observations.length;
  file.stepSeconds = stepMs ? stepMs / 1000 : null;
  file.missing += isRentals ? 0 : rows.length - observations.length - upcoming.length;
  file.holes = stepMs && !options.sum ? holes.length : 0;
  file.stillOpen = rows.filter(({ status }) => status === 'open').length;
  file.openWithoutLength = rows.filter(({ status, value }) => status && Number.isNaN(value)).length;
  file.groups = rows.reduce((names, { group }) => names.add(group), new Set()).size;
  file.repeatedDates = findTies(rows).length;
  file.gaps = file.hasDates ? findGaps(table) : [];
  // Numbers in no known unit order the rows, but are no instants.
  if (!file.hasDates && !unitMs) for (const row of rows) row.start = undefined;
  remarkOnFigures(table);
  const countColumn = table.free.find(({ words }) => /^(qty|quantity|units)$/.test(words))?.title;
  return { observations, upcoming, clock, stepMs, unitMs, countColumn, file };
}
