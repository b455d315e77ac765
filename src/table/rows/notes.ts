/** Tells rows of data from the titles, units, totals and notes around them. */
import { isDuration } from '../cells/durations.js';
import { isMissing, isNumber } from '../cells/numbers.js';
import type { Layout } from '../header/layout.js';
import { isDate } from '../time/dates.js';
import { saysOpen } from './status.js';

const SUMMARY =
  /^(.* )?(sub)?(totals?|totaal)\W*$|^(sum|summe|gesamt\p{L}*|average|mean|median)\W*$/iu;

/** Whether a row is a note. `first` is the first row of data, if one has been read. */
export function isNote(layout: Layout, cells: string[], first?: string[]): boolean {
  const { header, time, span, isRentals } = layout;
  const value = cells[layout.value.index];
  const hasValue = (): boolean =>
    value !== undefined && (isNumber(value) || (isRentals && isDuration(value)));
  const [date, part] = (span?.start ?? time)?.columns ?? [];
  if (date) {
    const cell = cells[date.index] ?? '';
    if (part && SUMMARY.test(cells[part.index] ?? '')) return true;
    // A booking that never began has no start.
    if (span && isMissing(cell)) {
      return !first || cells.length < first.length || isSummary(cells, first);
    }
    if (/^\W*\d/.test(cell)) return false;
    return hasValue() ? !/\d/.test(cell) : !isDate(cell);
  }
  if (first && isSummary(cells, first)) return true;
  if (value === undefined) return header.names.length > 1 && !/^\d/.test(cells[0]!);
  if (hasValue() || isMissing(value) || /^\W?\d/.test(value)) return false;
  return !(isRentals && isRentalInWords(layout, cells, first));
}

/** Whether a cell has words where a duration should be, such as "On rent". */
export function isInWords(cell: string): boolean {
  return /^\p{L}\D*$/u.test(cell) && !isMissing(cell);
}

function isSummary(cells: string[], first: string[]): boolean {
  return cells.some((cell, at) => cell !== first[at] && SUMMARY.test(cell));
}

/** A rental with words for its duration differs from a note by having its other cells filled. */
function isRentalInWords(layout: Layout, cells: string[], first?: string[]): boolean {
  const value = cells[layout.value.index]!;
  if (saysOpen(value) || layout.isOpen?.(cells) || layout.isAbandoned?.(cells)) return true;
  if (!isInWords(value) || cells.length < Math.max(2, layout.header.names.length)) return false;
  return cells.every(Boolean) && (first !== undefined || cells.some((cell) => /\d/.test(cell)));
}
