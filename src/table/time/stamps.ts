/** Joins the cells that say when a row was, which may be spread over columns, into one text. */
import { withoutPointZero } from '../cells/numbers.js';
import { type Column, holds } from '../header/column.js';
import { END_NAME, START_NAME } from '../header/names.js';
import { hasClock, isClock, isDate, monthOf } from './dates.js';

export interface Stamp {
  /** The column of dates, or of years if `part` holds months, quarters or weeks. */
  date: Column;
  part?: Column;
  day?: Column;
  clock?: Column;
  minute?: Column;
  /** A numbered part of the day or of the hour, such as a settlement period. */
  slot?: Column;
  /** Says in each row that its time is in UTC, or how far ahead of UTC. */
  zone?: Column;
}

/** "7", "H7", "HE07", "07 - 08", "07:00-08:00", "0700", and "3A" for a repeated hour. */
const HOUR =
  /^(?:he?|hour)? ?(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?)? ?[abhx*]?(?:\s?(?:[-–]|to)\s?\d[\d:.]*\D*)?$/i;
/** A spreadsheet gives a bare date the time of midnight. */
const MIDNIGHT = /[ T]0?0:00(:00(\.0+)?)?Z?$| 12:00(:00)? AM$|(?<=^\d{8})0{4,6}$/;
/** Australia's market operator gives the ends of intervals under these names, in UTC+10 all year. */
const AEMO_ENDS = /^(settlementdate|interval datetime)$/;
const EUROPEAN_ZONES = {
  'wet west': 'Europe/Lisbon',
  'cet cest': 'Europe/Brussels',
  'eet eest': 'Europe/Helsinki',
};
const INTERVAL = /^(.*?\d.*?)(?: +(?:[-–—~]|to|bis) +|\/(?=\d{4}-\d\d-))(.*\d.*)$/;
const TIGHT_END = /(?<=(?:^|\s)\d\d?:\d\d)[-–]\d\d?:\d\d$/;

export function columnsOf(stamp?: Stamp): Column[] {
  return Object.values<Column>({ ...stamp }).filter(Boolean);
}

/** The zone that the names of the columns fix, whatever the zone of the user's day. */
export function fixedZone({ date, clock }: Stamp): string | undefined {
  const isUtc = [date, clock].some((column) => /(utc|gmt)\b(?! \d)/.test(column?.words ?? ''));
  if (isUtc) return 'UTC';
  return !clock && AEMO_ENDS.test(date.words) ? '+10:00' : undefined;
}

/** The zone that ENTSO-E names in a header such as "MTU (CET/CEST)". */
export function namedZone({ date }: Stamp): string | undefined {
  return Object.entries(EUROPEAN_ZONES).find(([name]) => date.words.includes(name))?.[1];
}

export function lacksClock(date: Column): boolean {
  return date.figures.every((cell) => MIDNIGHT.test(cell)) || !holds(date, hasClock);
}

export function isHour(cell: string): boolean {
  return isClock(cell) || Number(HOUR.exec(cell)?.[1]) <= 25;
}

/** Which end of a slot the time names, if the column's name or its intervals tell. */
export function markedEnd({ date, clock }: Stamp): 'start' | 'end' | undefined {
  const column = clock ?? date;
  const hasIntervals = clock ? holds(clock, /^\d[\d:.]*\s?(-|–|to)\s?\d/) : intervalCutter(date);
  if (hasIntervals || START_NAME.test(column.words)) return 'start';
  const isEnd = END_NAME.test(column.words) || AEMO_ENDS.test(column.words);
  return isEnd || holds(column, /\bHE ?\d/i) ? 'end' : undefined;
}

/** The text of each row's time. What cannot be read stays as written, for the message. */
export function writeOut(stamp: Stamp, cellsOf: (column: Column) => string[]): string[] {
  const cellAt = (column: Column, at: number): string => withoutPointZero(cellsOf(column)[at]);
  const { date, part, clock, minute, zone } = stamp;
  const cut = intervalCutter(date) ?? withoutPointZero;
  // Spreadsheets drop the zeros of 0030, so a column that reaches 0400 is padded again.
  const width = clock?.figures.some((cell) => Number(cell) >= 400) ? 4 : 0;
  const times = cellsOf(date).map((cell, at) => {
    const day = part ? calendarText(stamp, (column) => cellAt(column, at)) : cut(cell);
    if (!clock) return day;
    const time = cellAt(clock, at).padStart(width, '0');
    const [, hour, minutes = minute ? cellAt(minute, at) : ''] = HOUR.exec(time) ?? [];
    return `${day.replace(MIDNIGHT, '')} ${hour ? `${hour}:${minutes.padStart(2, '0')}` : time}`.trim();
  });
  if (!zone) return times;
  return times.map((time, at) => (hasClock(time) ? `${time} ${cellsOf(zone)[at]}` : time));
}

/** An interval, such as "04.03.2024 07:00 - 04.03.2024 08:00", counts by its start. */
export function startOf(cell: string): string {
  const [, from, to] = INTERVAL.exec(cell) ?? [];
  if (!from || !to || !isDate(from)) return cell;
  // A dash may also stand between a date and its time.
  return !from.includes(':') && to.includes(':') ? `${from} ${to.replace(/ .*\d.*/, '')}` : from;
}

function intervalCutter({ figures }: Column): ((cell: string) => string) | undefined {
  if (figures.some((cell) => startOf(cell) !== cell)) return startOf;
  // In "07:00-08:00" the end looks like a time zone, but a zone has two offsets at most.
  const ends = new Set(figures.flatMap((cell) => TIGHT_END.exec(cell) ?? []));
  return ends.size > 2 ? (cell): string => cell.replace(TIGHT_END, '') : undefined;
}

function calendarText({ date, part, day }: Stamp, cellOf: (column: Column) => string): string {
  const year = cellOf(date);
  const text = cellOf(part!);
  const named = /^(q|trim)/.test(part!.words) ? 'Q' : /^(w|kw)/.test(part!.words) ? 'W' : 'M';
  const [, kind = named, number] = /^([MQW])?0?(\d\d?)$/.exec(text.toUpperCase()) ?? [];
  if (number && kind !== 'M') return `${year}${kind}${number}`;
  const month = number ?? monthOf(text);
  if (month === undefined) return `${year}, ${text}`;
  return day ? `${year}-${month}-${cellOf(day)}` : `${year}-${month}`;
}
