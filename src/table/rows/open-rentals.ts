/** Measures the rentals that have not ended, whether the file gives ends or lengths. */
import { counted } from '../../answers/wording.js';
import { highestOf, lowestOf } from '../../core/lists.js';
import { quote } from '../file-error.js';
import type { Table } from '../table.js';
import { DAY_MS } from '../time/dates.js';

/** For "not yet", databases write an end that is far from every true date: to come, or before 2000. */
const FAR_MS = 5 * 365 * DAY_MS;
const Y2K = Date.UTC(2000, 0);

/** An open rental runs to the file's last date. One unit of a rental's value lasts `unitMs`. */
export function measureOpenRentals(table: Table, starts: Float64Array, unitMs: number): void {
  const { rows, value } = table;
  const ends = starts.map((start, place) => start + rows[place]!.value * unitMs);
  const earliest = Math.min(lowestOf(starts) - FAR_MS, Y2K);
  const [lastStart, now] = [highestOf(starts), Date.now()];
  let last = lastStart;
  for (const end of ends.toSorted()) {
    if (end > last && end <= Math.max(last + FAR_MS, now)) last = end;
  }
  const standIns = rows.filter((_, place) => ends[place]! > last || ends[place]! < earliest);
  const unmarked = standIns.filter(({ fate }) => !fate);
  for (const row of standIns) [row.value, row.fate] = [NaN, row.fate ?? 'open'];
  // A length may be a term that is still to run, so it shows no date that has passed.
  const until = table.end ? last : lastStart;
  rows.forEach((row, place) => {
    if (row.fate && !(row.value >= 0)) row.value = (until - starts[place]!) / unitMs;
  });
  table.say(
    unmarked[0] &&
      `${table.start ? 'An end' : 'A length'} such as ${quote(value.cells[unmarked[0].at]!)}, in ${counted(unmarked.length, 'row')}, was taken to mean "not yet".`,
  );
}
