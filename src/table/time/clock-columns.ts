/** Finds the time of day where it stands apart from the date. */
import { type Column, mostly } from '../header/columns.js';
import { holdsDates } from './date-columns.js';
import { isClock } from './dates.js';
import { dateStamp, isHour, lacksClock, type Stamp, withClock } from './stamps.js';

const HOUR_NAME =
  /^((delivery|start|opr|trading|local) )?(hour|hr|he|hh|stunde|heure|hora|ora|uur)( ?(ending|end|beginning|starting|start|of day))?( [a-z]{3})?$/;
const CLOCK_NAME =
  /^((delivery|start|local) )?(hours|time|uhrzeit|zeit|anfang|von|from|start|interval|period|mtu)( (of day|utc|gmt|cet|local|from|start))?$/;
const MINUTE_NAME = /^(minute|min)$/;
const SLOT_NAME =
  /^((settlement|delivery|trading|time) ?)?(period|periodo|interval|slot|block|sp|isp|quarter hour)( (id|no|number))?$/;

/** Adds the time of day to a date, from the `free` columns, which have no other use. */
export function withTimeOfDay(date: Stamp, free: readonly Column[], isRentals: boolean): Stamp {
  if (!lacksClock(date)) return date;
  const others = free.filter((column) => !date.columns.includes(column));
  const days = date.columns[0]!.figures;
  // Beside a rental, "hours" may be a meter's reading, and beside a daily price it orders nothing.
  const hasIntraday = !isRentals && new Set(days).size < days.length;
  const named = namedClock(others, hasIntraday);
  // A year or a month takes no clock, but a numbered hour still orders its rows.
  const takesClock =
    date.columns.length === 3 || !mostly(days, (cell) => /^(\d{1,4}|\d{6,7})$/.test(cell));
  const countsPeriods =
    named && isNumbering(named) && named.figures.some((cell) => Number(cell) > 25);
  const clock = takesClock
    ? (adjacentClock(date, others) ?? (countsPeriods ? undefined : named))
    : undefined;
  const minute = others.find(({ words }) => MINUTE_NAME.test(words));
  const stamp = clock ? withClock(date, clock, minute) : date;
  const numbered = others.filter(
    (column) => column !== clock && column !== minute && isNumbering(column),
  );
  const slot =
    numbered.find((column) => column === named || SLOT_NAME.test(column.words)) ??
    numbered.find(
      (column) => !clock && column.index === date.columns.at(-1)!.index + 1 && countsUp(column),
    );
  return hasIntraday ? { ...stamp, slot } : stamp;
}

/** A rental's start or end. A date may have its time after it, and a time its date before it. */
export function endpointStamp(column: Column, columns: readonly Column[]): Stamp {
  if (mostly(column.figures, isClock)) {
    const date = columns.slice(0, column.index).findLast(holdsDates) ?? columns.find(holdsDates);
    return date ? withClock(dateStamp(date), column) : dateStamp(column);
  }
  const date = dateStamp(column);
  const twin = column.words.replace('date', 'time');
  const clock =
    columns.find(({ words, figures }) => words === twin && mostly(figures, isClock)) ??
    adjacentClock(
      date,
      columns.filter(({ words }) => !/duration|length|elapsed|total/.test(words)),
    );
  return clock && lacksClock(date) ? withClock(date, clock) : date;
}

function adjacentClock(date: Stamp, others: readonly Column[]): Column | undefined {
  const next = date.columns.at(-1)!.index + 1;
  return others.find(({ index, figures }) => index === next && mostly(figures, isClock));
}

function namedClock(others: readonly Column[], hasIntraday: boolean): Column | undefined {
  const byName = others.find(({ words, figures }) => {
    if (HOUR_NAME.test(words)) return hasIntraday ? figures.length > 0 : mostly(figures, isHour);
    return CLOCK_NAME.test(words) && mostly(figures, isClockOrRange);
  });
  if (byName || !hasIntraday) return byName;
  return others.find(({ words, figures }) =>
    mostly(figures, /^(hours|time)$/.test(words) ? isHour : isClockOrRange),
  );
}

function isClockOrRange(cell: string): boolean {
  if (isClock(cell)) return true;
  return /^\d\d?(:\d\d)? ?[-–] ?\d/.test(cell) && isHour(cell);
}

function isNumbering({ figures }: Column): boolean {
  return (
    mostly(figures, (cell) => /^\d{1,3}$/.test(cell)) &&
    !figures.some((cell) => Number(cell) >= 400)
  );
}

/** Whatever its name, a column that counts up by one and then starts again numbers the day's slots. */
function countsUp({ figures }: Column): boolean {
  const rises = figures.filter(
    (cell, at) => Math.abs(Number(cell) - Number(figures[at - 1])) === 1,
  );
  return rises.length > 0.9 * figures.length && new Set(figures).size < figures.length;
}
