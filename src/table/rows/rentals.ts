/** Gives each rental its start and end, and notices those that have not ended. */
import { unitInName } from '../cells/durations.js';
import { quoteArgument } from '../file-error.js';
import type { Column } from '../header/column.js';
import { wordsOf } from '../header/names.js';
import type { Table } from '../table.js';
import { UTC } from '../time/clock.js';
import { DAY_MS } from '../time/dates.js';
import { orderRows, startsOf } from '../time/order.js';
import { measureOpenRentals } from './open-rentals.js';
import { dropRepeats } from './repeats.js';

const OPEN =
  /^(still |is )?(on (rent|hire|loan)|open|out|ongoing|active|running|in (progress|use)|not returned)$/;
const ID_NAME = /\b(id|no|number|contract|agreement|booking|reservation)$/;
const NEVER_BEGAN = /^(cancell?ed|void(ed)?|quoted?|no show|reserved)$/;
/** No date is further from 1970 than this, so a longer rental has no end that could be shown. */
const LAST_INSTANT = 8e15;

export function saysOpen(text: string): boolean {
  return OPEN.test(wordsOf(text));
}

export function mayTellStatus({ words, sample }: Column): boolean {
  return /\b(status|state)\b/.test(words) || saysOpen(words) || sample.some(saysOpen);
}

/** Whether a column holds rental ids. Unlike customer or machine ids, those rarely repeat. */
export function holdsIds({ words, sample }: Column): boolean {
  return ID_NAME.test(words) && new Set(sample).size > sample.length / 3;
}

/** Returns the milliseconds in one unit of the rentals' values, if they can be given ends. */
export function placeRentals(table: Table): number | undefined {
  const { start, time, file } = table;
  // Numbered starts and ends share a unit, so any will do where the file names none.
  const isNumbered = start && start === time && !file.inSeconds;
  const unitMs = 1000 * (file.unitSeconds ?? 0) || (isNumbered ? DAY_MS : undefined);
  const namedMs = 1000 * (unitInName(time?.date.name ?? '') ?? 0) || undefined;
  const countMs = isNumbered ? unitMs : namedMs;
  orderRows(table, countMs);
  if (table.digests.length > 0) dropRepeats(table, Infinity);
  for (const column of table.labels) hintAtStatuses(column, table);
  if (!unitMs || !(file.hasDates || countMs)) return undefined;

  const { rows, clock } = table;
  // Between dates with no time, a day is a day even if the clocks change in it.
  const scale = file.hasDates && !file.hasTimeOfDay ? clock : UTC;
  if (!file.hasDates) for (const row of rows) row.start! *= countMs!;
  const starts = startsOf(rows).map((instant) => scale.wallTime(instant));
  if (!start) measureOpenRentals(table, starts, unitMs);
  rows.forEach((row, place) => {
    const length = Math.round(Math.max(row.value || 0, 0) * unitMs);
    row.end = scale.instant(Math.min(starts[place]! + length, LAST_INSTANT));
  });
  return unitMs;
}

function hintAtStatuses({ words, title, labels, cells }: Column, table: Table): void {
  const isYes = (cell: string): boolean => saysOpen(words) && /^(1|true|y|yes)$/i.test(cell);
  const open = [...labels.keys()].find((cell) => saysOpen(cell) || isYes(cell));
  const cancelled = [...labels.keys()].find((cell) => NEVER_BEGAN.test(wordsOf(cell)));
  const match = (cell?: string, sign = '='): string => quoteArgument(`${title}${sign}${cell}`);
  table.addRemarks(
    !table.options.stillOpen &&
      table.rows.some(({ at, status }) => cells[at] === open && !status) &&
      `Rentals with ${match(open)} were counted as ended. If they are not, add --still-open ${match(open)}.`,
    cancelled &&
      `Rows with ${match(cancelled)} were counted as rentals. If they never began, add --where ${match(cancelled, '!=')}.`,
  );
}
