/** Reports how a file was read, as figures and in sentences. */
import type { DecimalMark } from './cells/numbers.js';
import { quote } from './file-error.js';
import type { FileOptions } from './options.js';
import { type Gap, stepText } from './time/steps.js';

export interface FileReport {
  holds: NonNullable<FileOptions['holds']>;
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
  order: 'oldest first' | 'newest first' | 'sorted';
  /** Whether the dates that order the rentals seem to be their ends. */
  orderedByEnd: boolean;
  /** False if the rows have no times, or only numbers that count from an unknown date. */
  hasDates: boolean;
  hasTimeOfDay: boolean;
  timeZone: string | null;
  stepSeconds: number | null;
  rows: number;
  /** Whether the durations were worked out from dates or units, and so are seconds. */
  inSeconds: boolean;
  /** The seconds in one unit of the durations, where the file tells. */
  unitSeconds: number | null;
  missing: number;
  /** The places at which one or more slots have no value. */
  holes: number;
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
  /** Whatever was assumed, dropped or guessed, in whole sentences. */
  remarks: string[];
}

const TEXTS_SHOWN = 3;

export function fileNote(file: FileReport): string {
  const rows = counted(file.rows, file.holds === 'durations' ? 'duration' : 'value');
  const groups = file.groups > 1 ? ` in ${file.groups} groups` : '';
  const sheet = file.sheet === null ? '' : ` from the sheet ${quote(file.sheet)}`;
  const column = file.dateColumn ? quote(file.dateColumn) : `column ${file.dateColumnNumber}`;
  const order = file.dateColumn === null ? '' : `, ${file.order} by ${column}`;
  const step = file.stepSeconds ? `, in steps of ${stepText(1000 * file.stepSeconds)}` : '';
  return [`Read ${rows}${groups}${sheet}${order}${step}.`, ...file.remarks].join(' ');
}

/** The remarks that follow from the report's figures. */
export function listRemarks(file: FileReport, options: FileOptions): string[] {
  const skipped = (count: number, what: string): string | false =>
    count > 0 && `Skipped ${counted(count, 'row')} ${what}.`;
  const commonest = file.inWords.toSorted((a, b) => b.rows - a.rows);
  const inOtherWords = commonest.slice(TEXTS_SHOWN).reduce((total, { rows }) => total + rows, 0);
  const [gap] = file.gaps;
  const isIntraday = file.hasTimeOfDay && file.stepSeconds! < 86_400;
  return [
    !options.encoding &&
      !file.encoding.startsWith('utf') &&
      `The text was read as ${file.encoding}. If names look wrong, set --encoding.`,
    file.dateColumn === null &&
      !options.order &&
      'No dates were found, so the rows were taken as oldest first. If they are not, set --order.',
    file.orderedByEnd &&
      'The dates seem to be ends, which puts short rentals first. If the file has the starts, name them with --date-column.',
    skipped(file.filtered, 'that --where leaves out'),
    file.stillOpen > 0 && `The file has ${counted(file.stillOpen, 'rental')} still open.`,
    skipped(file.openWithoutLength, 'of open rentals whose length is unknown'),
    ...commonest
      .slice(0, TEXTS_SHOWN)
      .map(
        ({ text, rows }) =>
          `${skipped(rows, `with ${quote(text)} for a duration`)} If that means not ended, add --still-open ${quote(`${file.column}=${text}`)}.`,
      ),
    skipped(inOtherWords, 'with other words for a duration'),
    skipped(file.missing, 'with no value'),
    isIntraday &&
      file.holes > file.missing &&
      `Slots are missing in ${counted(file.holes, 'place')}.`,
    skipped(file.backwards, 'with an end before the start'),
    skipped(file.notes, 'of notes or totals'),
    file.crossedBounds > 0 &&
      `Ignored the interval of ${counted(file.crossedBounds, 'row')} with a lower bound above the upper one.`,
    file.holds === 'prices' &&
      file.repeatedDates > 0 &&
      `Kept ${counted(file.repeatedDates, 'row')} with the same time as another, as part of one series.`,
    gap &&
      `The history has ${file.gaps.length > 1 ? `${file.gaps.length} gaps, the longest` : 'a gap'} of ${gap.days} days, from ${quote(gap.from)} to ${quote(gap.to)}.`,
    file.multilineRows > 0 &&
      `A quoted cell spans several lines in ${counted(file.multilineRows, 'row')}. Check that no quote is stray.`,
  ].filter((remark) => typeof remark === 'string');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
