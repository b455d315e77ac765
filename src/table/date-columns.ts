/** Finds the columns that say when each row was, from a sample of the rows. */
import { isDate } from './dates.js';
import { type Header, normalName } from './header.js';
import { isNumber } from './numbers.js';

const DATE_NAME = /^\W*(date|datum|fecha|timestamp)|date\W*$/;
const TIME_NAME = /^\W*(time|unix|epoch|day|month|year|period|ds|zeit|jahr)\b|timestamp/;
const CLOCK = /^\d\d?:\d\d(:[\d.]+)?( ?[ap]m)?$/i;

/** The date's column, then the time's if that stands apart. None if the rows are undated. */
export function dateColumnsOf(header: Header, taken: readonly number[], chosen?: number): number[] {
  const free = [...header.names.keys()].filter((at) => !taken.includes(at));
  const cellsOf = (at: number): string[] =>
    header.sample.map((row) => row[at]?.trim() ?? '').filter((cell) => /\d/.test(cell));
  const mostly = (at: number, test: (cell: string) => boolean): boolean =>
    cellsOf(at).filter(test).length > cellsOf(at).length / 2;
  const isNamed = (at: number, pattern: RegExp): boolean =>
    pattern.test(normalName(header.names[at]!));

  const date =
    chosen ??
    free.find((at) => mostly(at, (cell) => isDate(cell) && !isNumber(cell))) ??
    // By its name alone, so that dates in an unknown spelling are noticed and not passed over.
    free.find((at) => isNamed(at, DATE_NAME) && cellsOf(at).length > 0) ??
    free.find((at) => isNamed(at, TIME_NAME) && isCounting(cellsOf(at)));
  if (date === undefined) return [];
  const time = free.find((at) => at === date + 1 && mostly(at, (cell) => CLOCK.test(cell)));
  return time === undefined || mostly(date, (cell) => cell.includes(':')) ? [date] : [date, time];
}

/** A "time" or "year" of plain numbers is a date only if it runs one way. */
function isCounting(cells: readonly string[]): boolean {
  const steps = cells.slice(1).map((cell, at) => Number(cell) - Number(cells[at]));
  return steps.length > 0 && (steps.every((step) => step > 0) || steps.every((step) => step < 0));
}
