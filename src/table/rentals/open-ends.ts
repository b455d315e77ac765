/** Measures the rentals that have not ended, and leaves out those that end before they start. */
import { counted } from '../../answers/wording.js';
import { highestOf, lowestOf } from '../../core/lists.js';
import { quote, quoteArgument, rowError } from '../file-error.js';
import type { Remarks } from '../remarks.js';
import type { Rows } from '../rows/collect.js';
import type { Table } from '../table.js';
import { DAY_MS } from '../time/dates.js';
import type { Lengths } from './lengths.js';
import type { Status } from './statuses.js';

interface Read {
  table: Table;
  rows: Rows;
  lengths: Lengths;
  statuses: Status[];
  /** Each row's start, and the length of one unit of its value. Absent if the file does not tell. */
  starts?: Float64Array;
  unitMs?: number;
  hasDates: boolean;
}

/** Each row's length, which is NaN if it is to be left out, and its status. */
export interface Measured {
  values: Float64Array;
  statuses: Status[];
  remarks: Remarks;
}

/** An end is in doubt only if it is this far from every other date. */
const FAR_MS = 5 * 365 * DAY_MS;
/** Databases write "not yet" as the last date that they can hold. The earliest such is SQL Server's. */
const END_OF_TIME = Date.UTC(2079, 0);
const END_OF_UNIX_TIME = 1000 * (2 ** 31 - 1);
/** Wrong clocks make a few rentals end before they start. A larger share points to a mistake. */
const BACKWARDS_SHARE = 0.05;

/** An open rental runs to the file's last date. */
export function measureOpenRentals(read: Read): Measured {
  const { table, rows, lengths, starts, unitMs = NaN } = read;
  const cells = rows.cellsOf(table.value);
  const { standIns, last } = findStandIns(read);
  const statuses = read.statuses.map(
    (status, at) => status ?? (standIns.has(at) ? 'open' : undefined),
  );
  const backwards = table.start ? findBackwards(read, statuses) : new Set();
  const values = lengths.values.map((value, at) => {
    if (statuses[at] === 'abandoned') return 0;
    if (!statuses[at]) return backwards.has(at) ? NaN : value;
    return value >= 0 && !standIns.has(at) ? value : (last - (starts?.[at] ?? NaN)) / unitMs;
  });
  const unmarked = [...standIns].filter((at) => !read.statuses[at]);
  const open = values.filter((_, at) => statuses[at] === 'open');
  const unknown = open.filter(Number.isNaN).length;
  const remarks = [
    unmarked.length > 0 &&
      `${table.start ? 'An end' : 'A length'} such as ${quote(cells[unmarked[0]!]!)}, in ${counted(unmarked.length, 'row')}, was taken to mean "not yet".`,
    open.length > 0 && `The file has ${counted(open.length, 'rental')} still open.`,
    unknown > 0 && `Skipped ${counted(unknown, 'row')} of open rentals whose length is unknown.`,
    backwards.size > 0 && `Skipped ${counted(backwards.size, 'row')} with an end before the start.`,
  ];
  return { values, statuses, remarks };
}

/** The rows whose ends stand for "not yet", and the last real date of the file. */
function findStandIns(read: Read): { standIns: Set<number>; last: number } {
  const { table, rows, lengths, statuses, starts = new Float64Array(), unitMs = NaN } = read;
  const ends = starts.map((start, at) => start + lengths.values[at]! * unitMs);
  // Numbers in no known unit have no far ends.
  const far = read.hasDates || lengths.unitSeconds ? FAR_MS : Infinity;
  const earliest = lowestOf(starts) - far;
  const lastStart = highestOf(starts);
  let last = lastStart;
  for (const end of ends.toSorted()) if (end > last && end <= last + far) last = end;
  const hasNearEnds = ends.some((end) => end >= earliest && end <= last);
  const standIns = new Set<number>();
  ends.forEach((end, at) => {
    if (!(end > last || end < earliest)) return;
    if (statuses[at] || end < earliest || end >= END_OF_TIME || end === END_OF_UNIX_TIME) {
      standIns.add(at);
    } else if (hasNearEnds) {
      const cell = rows.cellsOf(table.value)[at]!;
      const match = (sign: string): string => quoteArgument(table.value.title + sign + cell);
      throw rowError(
        rows.lines[at]!,
        `${quote(cell)} ends over five years after every other date. If it means "not yet", add --still-open ${match('=')}. If not, leave it out with --where ${match('!=')}.`,
        '/stillOpen',
      );
    }
  });
  // A given length may reach into the future, so a file of lengths ends at its last start.
  return { standIns, last: table.start ? last : lastStart };
}

function findBackwards({ rows, lengths: { values } }: Read, statuses: Status[]): Set<number> {
  const backwards = new Set<number>();
  values.forEach((value, at) => value < 0 && !statuses[at] && backwards.add(at));
  if (backwards.size <= BACKWARDS_SHARE * values.length) return backwards;
  const [first] = backwards;
  throw rowError(
    rows.lines[first!]!,
    `the end is before the start, as in ${backwards.size} of ${values.length} rows. Check --start and --end, or mark such rows with --still-open.`,
    '/start',
  );
}
