/** Tells a title, a row of units, a total or a footnote from a row of data. */
import { isDuration } from '../cells/durations.js';
import { isMissing, isNumber } from '../cells/numbers.js';
import type { Table } from '../table.js';
import { isDate } from '../time/dates.js';
import type { Stamp } from '../time/stamps.js';

const SUMMARY =
  /^(.* )?(sub)?(totals?|totaal)\W*$|^(sum|summe|gesamt\p{L}*|average|mean|median)\W*$/iu;

/** Whether a row has a label such as "Total" that the first row of data lacks. */
export function isSummary(cells: string[], first?: string[]): boolean {
  return first !== undefined && cells.some((cell, at) => cell !== first[at] && SUMMARY.test(cell));
}

/** Whether a row is a comment, or a sentence with nothing beside it. */
export function isRemark([text = '', ...others]: string[]): boolean {
  return text.startsWith('#') || (/^(\p{L}+ ){3}/u.test(text) && !others.some(Boolean));
}

/** Where rows have times, a note has none. Otherwise it has no value, or is a summary. */
export function isNote(
  { header, value: column }: Table,
  stamp: Stamp | undefined,
  cells: string[],
  first?: string[],
): boolean {
  const value = cells[column.index];
  const hasValue = (): boolean => isNumber(value ?? '') || isDuration(value ?? '');
  if (stamp) {
    const date = cells[stamp.date.index] ?? '';
    const part = stamp.part ?? stamp.clock;
    if (part && SUMMARY.test(cells[part.index] ?? '')) return true;
    return !/^\W*\d/.test(date) && (hasValue() ? !/\d/.test(date) : !isDate(date));
  }
  if (isSummary(cells, first)) return true;
  if (value === undefined) return header.names.length > 1 && !/^\d/.test(cells[0]!);
  return !(hasValue() || isMissing(value) || /^\W?\d/.test(value));
}
