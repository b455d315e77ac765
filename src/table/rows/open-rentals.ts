/** Measures the rentals that have not ended, whether the file gives ends or lengths. */
import { counted } from '../../answers/wording.js';
import { highestOf, lowestOf } from '../../core/lists.js';
import { quote } from '../file-error.js';
import type { Table } from '../table.js';
import { DAY_MS } from '../time/dates.js';

/**
 * Databases mark an open rental with a placeholder end date, far in the future or before 2000. An
 * end counts as one only if it is this far from the real dates.
 */
const FAR_MS = 5 * 365 * DAY_MS;
const Y2K = Date.UTC(2000, 0);

/** An open rental runs to the file's last date. One unit of a rental's value lasts `unitMs`. */
export function measureOpenRentals(table: Table, starts: Float64Array, unitMs: number): void {
  const { rows, value } = table;
  const ends = starts.map((start, place) => start + rows[place]!.value * unitMs);
  const earliest = Math.min(lowestOf(starts) - FAR_MS, Y2K);
  const lastStart = highestOf(starts);
  const now = Date.now();
  let last = lastStart;
  for (const end of ends.toSorted()) {
    if (end > last && end <= Math.max(last + FAR_MS, now)) last = end;
  }
  const placeholders = rows.filter((_, place) => ends[place]! > last || ends[place]! < earliest);
  const unmarked = placeholders.filter(({ status }) => !status);
  for (const row of placeholders) {
    row.value = NaN;
    row.status ??= 'open';
  }
  // A given length may extend into the future, so without an end column the file is taken to end at
  // its last start.
  const until = table.end ? last : lastStart;
  rows.forEach((row, place) => {
    if (row.status && !(row.value >= 0)) row.value = (until - starts[place]!) / unitMs;
  });
  table.addRemarks(
    unmarked[0] &&
      `${table.start ? 'An end' : 'A length'} such as ${quote(value.cells[unmarked[0].at]!)}, in ${counted(unmarked.length, 'row')}, was taken to mean "not yet".`,
  );
}
