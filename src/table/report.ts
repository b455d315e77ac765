/** How a file was read, in one line. */
import { quote } from './file-error.js';
import type { FileReport } from './history.js';

export function fileNote(file: FileReport): string {
  const order =
    file.dateColumn === null
      ? `taken as ${file.order} (no dates read; see --order)`
      : `${file.order} by ${quote(file.dateColumn)}`;
  return [
    `Read ${file.rows} values, ${order}`,
    file.groups > 1 && `${file.groups} groups`,
    file.stillOpen > 0 &&
      `${file.stillOpen} are still open, and are not scored, which flatters rules that go on renting`,
    file.missing > 0 && `skipped ${file.missing} missing`,
    file.notes > 0 && `skipped ${file.notes} lines of notes or totals`,
    file.repeatedDates > 0 &&
      `${file.repeatedDates} repeat the date before them, and all count as one series`,
    file.multilineRows > 0 &&
      `${file.multilineRows} rows span several lines: look for a stray quote`,
  ]
    .filter(Boolean)
    .join('; ')
    .concat('.');
}
