/** The options that several backtests have. */
import { type Option, option } from './options.js';
import {
  anyText,
  columnName,
  delimiter,
  oneOf,
  rowMatch,
  rowMatches,
  timeOfDay,
} from './value-types.js';

export function columnOption(contents: string, rules?: { required: boolean }): Option<string> {
  return option(`the column of ${contents}, by name or by number`, anyText('name'), rules);
}

export const spanOptions = {
  start: option('with --end, in place of --column: when each rental began', columnName),
  end: option('when it ended; empty if it is still open', columnName),
};

export const groupOption = option('decide each group from its own history', columnName);
export const priceListFile = {
  priceList: 'with --group: a table with a row for each group, whose columns are named as flags',
};
export const stillOpenOption = option('marks rentals that have not ended', rowMatch);

export const slotEdge = oneOf('edge', ['start', 'end'] as const);
export const readingGroup = { helpGroup: 'Reading the file:' };

export const fileOptions = {
  from: option('score from here; earlier rows are only history', anyText('date'), readingGroup),
  timeZone: option(
    'of days and times of day, such as Europe/Berlin',
    anyText('name'),
    readingGroup,
  ),
  fileZone: option(
    "of the file's own times, if that is another, such as UTC or +01:00",
    anyText('name'),
    readingGroup,
  ),
  dayStartsAt: option(
    "when a market's day opens, if its rows share one date",
    timeOfDay,
    readingGroup,
  ),
  timeMarks: option('which end of its slot a time names', slotEdge, readingGroup),
  where: option('keep only such rows, or with != all others; may repeat', rowMatches, readingGroup),
  sheet: option('the sheet of a workbook, by name or by number', anyText('name'), readingGroup),
  dateColumn: option('the column that orders the rows', anyText('name'), readingGroup),
  dateOrder: option('how to read 01/02/03', oneOf('order', ['dmy', 'mdy', 'ymd']), readingGroup),
  order: option(
    'take the rows so, and ignore dates',
    oneOf('order', ['oldest-first', 'newest-first']),
    { ...readingGroup, conflicts: ['dateColumn', 'dateOrder'] },
  ),
  decimal: option('how to read 1,234', oneOf('mark', ['point', 'comma']), readingGroup),
  delimiter: option('what parts the cells; "tab" for a tab', delimiter, readingGroup),
  encoding: option('such as windows-1250', anyText('name'), readingGroup),
};
