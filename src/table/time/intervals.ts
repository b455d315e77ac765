/** A time written as an interval, such as "04.03.2024 07:00 - 04.03.2024 08:00", counts by its start. */
import { isDate } from './dates.js';

const SPACED = /^(.*?\d.*?)(?: +(?:[-–—~]|to|bis) +|\/(?=\d{4}-\d\d-))(.*\d.*)$/;
const TIGHT = /(?<=(?:^|\s)\d\d?:\d\d)[-–]\d\d?:\d\d$/;

export function startOfInterval(cell: string): string {
  const [, from, to] = SPACED.exec(cell) ?? [];
  if (from === undefined || to === undefined || !isDate(from)) return cell;
  // A dash may also stand between a date and its time.
  return !from.includes(':') && to.includes(':') ? `${from} ${to.replace(/ .*\d.*/, '')}` : from;
}

/** How to cut a column's cells to their starts, if the sample shows intervals. */
export function intervalCutter(sample: readonly string[]): ((cell: string) => string) | undefined {
  if (sample.some((cell) => startOfInterval(cell) !== cell)) return startOfInterval;
  // In "07:00-08:00" the end looks like a time zone, but a zone has two offsets at most.
  const ends = new Set(sample.flatMap((cell) => TIGHT.exec(cell) ?? []));
  return ends.size > 2 ? (cell): string => cell.replace(TIGHT, '') : undefined;
}
