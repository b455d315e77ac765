/** Reports how a file was read, in sentences. */
import { counted } from '../answers/wording.js';
import { sum } from '../core/numbers.js';
import { quote, quoteArgument, quoteSome } from './file-error.js';
import { saysOpen } from './rows/rentals.js';
import type { FileReport, Table } from './table.js';
import { stepText } from './time/steps.js';

export function fileNote(file: FileReport): string {
  const rows = counted(file.rows, file.holds === 'durations' ? 'duration' : 'value');
  const groups = file.groups > 1 ? ` in ${file.groups} groups` : '';
  const sheet = file.sheet === null ? '' : ` from the sheet ${quote(file.sheet)}`;
  const column = file.dateColumn ? quote(file.dateColumn) : `column ${file.dateColumnNumber}`;
  const order = file.dateColumn === null ? '' : `, ${file.order} by ${column}`;
  const step = file.stepSeconds ? `, in steps of ${stepText(1000 * file.stepSeconds)}` : '';
  return [`Read ${rows}${groups}${sheet}${order}${step}.`, ...file.remarks].join(' ');
}

/** Adds the remarks that follow from the report's figures. */
export function remarkOnFigures(table: Table): void {
  const { file, options } = table;
  const skipped = (count: number, what: string): string | false =>
    count > 0 && `Skipped ${counted(count, 'row')} ${what}.`;
  const words = file.inWords.toSorted((a, b) => b.rows - a.rows).map(({ text }) => text);
  const inWords = sum(file.inWords.map(({ rows }) => rows));
  const unmatched = (options.where ?? []).filter((match) => !table.matched.has(match));
  const [gap] = file.gaps;
  const lacksSlots = file.hasTimeOfDay && file.stepSeconds! < 86_400 && file.holes > file.missing;
  table.addRemarks(
    !options.encoding &&
      !file.encoding.startsWith('utf') &&
      `The text was read as ${file.encoding}. If names look wrong, set --encoding.`,
    file.dateColumn === null &&
      !options.order &&
      'No dates were found, so the rows were taken as oldest first. If they are not, set --order.',
    file.orderedByEnd &&
      'The dates seem to be ends, which puts short rentals first. If the file has the starts, name them with --date-column.',
    skipped(file.filtered, 'that --where leaves out'),
    ...unmatched.map(({ column, value }) => `No row has ${quote(`${column}=${value}`)}.`),
    file.stillOpen > 0 && `The file has ${counted(file.stillOpen, 'rental')} still open.`,
    skipped(file.openWithoutLength, 'of open rentals whose length is unknown'),
    inWords > 0 &&
      `${skipped(inWords, `with ${quoteSome(words)} for a duration`)} If a text means not ended, mark it, as with --still-open ${quoteArgument(`${file.column}=${words.find(saysOpen) ?? words[0]}`)}.`,
    skipped(file.missing, 'with no value'),
    lacksSlots && `Slots are missing in ${counted(file.holes, 'place')}.`,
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
  );
}
