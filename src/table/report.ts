/** Reports how a file was read, as figures and as one line of text. */
import type { DecimalMark } from './cells/numbers.js';
import { quote } from './file-error.js';
import type { Chronology } from './time/chronology.js';
import type { Gap } from './time/gaps.js';

export interface FileReport {
  holds: 'prices' | 'durations';
  encoding: string;
  delimiter: string;
  sheet: string | null;
  decimal: DecimalMark;
  /** 0 if the file has no header. */
  headerRow: number;
  /** The column of values, or of ends. */
  column: string;
  dateColumn: string | null;
  dateColumnNumber: number | null;
  order: Chronology['order'];
  /** Whether the dates that order the rentals seem to be their ends. */
  orderedByEnd: boolean;
  rows: number;
  /** Whether the durations were worked out from dates or units, and so are seconds. */
  inSeconds: boolean;
  /** The seconds in one unit of the durations, where the file tells. */
  unitSeconds: number | null;
  missing: number;
  notes: number;
  filtered: number;
  multilineRows: number;
  stillOpen: number;
  /** Open rentals that are not among `rows`, because nothing says how long they have run. */
  openWithoutLength: number;
  inWords: { text: string; rows: number }[];
  backwards: number;
  crossedBounds: number;
  groups: number;
  repeatedDates: number;
  gaps: Gap[];
}

const TEXTS_SHOWN = 3;

export function fileNote(file: FileReport): string {
  const sheet = file.sheet === null ? '' : ` from the sheet ${quote(file.sheet)}`;
  const order =
    file.dateColumn === null
      ? `taken as ${file.order} (no dates read; see --order)`
      : `${file.order} by ${file.dateColumn ? quote(file.dateColumn) : `column ${file.dateColumnNumber}`}`;
  return [
    `Read ${file.rows} ${file.inSeconds ? 'durations in seconds' : 'values'}${sheet}, ${order}`,
    file.orderedByEnd &&
      'those dates seem to be ends, which puts short rentals first: name the starts with --date-column if you have them',
    file.groups > 1 && `${file.groups} groups`,
    file.filtered > 0 && `--where left out ${file.filtered} rows`,
    file.stillOpen > 0 &&
      `${file.stillOpen} are still open, and are not scored, which flatters rules that go on renting`,
    file.openWithoutLength > 0 &&
      `${file.openWithoutLength} of those have no length, so no rule learns from them`,
    ...wordNotes(file),
    file.missing > 0 && `skipped ${file.missing} missing`,
    file.backwards > 0 && `skipped ${file.backwards} that end before they start`,
    file.notes > 0 && `skipped ${file.notes} lines of notes or totals`,
    file.crossedBounds > 0 &&
      `${file.crossedBounds} have a lower bound above the upper one, and count as having no interval`,
    file.holds === 'prices' &&
      file.repeatedDates > 0 &&
      `${file.repeatedDates} repeat the date before them, and all count as one series`,
    gapNote(file.gaps),
    file.multilineRows > 0 &&
      `${file.multilineRows} rows span several lines: look for a stray quote`,
  ]
    .filter(Boolean)
    .join('; ')
    .concat('.');
}

function wordNotes({ inWords, column }: FileReport): string[] {
  const commonest = inWords.toSorted((a, b) => b.rows - a.rows);
  const others = commonest.slice(TEXTS_SHOWN).reduce((total, { rows }) => total + rows, 0);
  const notes = commonest
    .slice(0, TEXTS_SHOWN)
    .map(
      ({ text, rows }) =>
        `skipped ${rows} that say ${quote(text)} (if they have not ended, add --still-open ${quote(`${column}=${text}`)})`,
    );
  return others > 0 ? [...notes, `skipped ${others} with other words`] : notes;
}

function gapNote(gaps: readonly Gap[]): string | undefined {
  const [longest] = gaps;
  if (!longest) return undefined;
  const which = gaps.length > 1 ? `${gaps.length} gaps, the longest` : 'a gap';
  return `rows are joined across ${which} of ${longest.days} days, from ${quote(longest.from)} to ${quote(longest.to)}`;
}
