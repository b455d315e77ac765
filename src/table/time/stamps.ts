/** Joins the cells that say when a row was, which may be spread over columns, into one text. */
import { withoutPointZero } from '../cells/numbers.js';
import { type Column, mostly } from '../header/columns.js';
import { hasClock, isClock, monthOf } from './dates.js';
import { intervalCutter } from './intervals.js';

export interface Stamp {
  /** The date's or the year's column comes first. */
  columns: Column[];
  textOf: (cells: readonly string[]) => string;
  /** A numbered part of the day or of the hour, such as a settlement period. */
  slot?: Column;
  /** Which end of a slot the time names, if the column's name or its intervals tell. */
  marks?: 'start' | 'end';
  isUtc?: boolean;
  /** Whether the hours are plain numbers, and whether their minutes have a column of their own. */
  isNumbered?: boolean;
  hasMinutes?: boolean;
}

/** "7", "H7", "HE07", "07 - 08", "07:00-08:00", "0700", and "3A" for a repeated hour. */
const HOUR =
  /^(?:he?|hour)? ?(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?)? ?[abhx*]?(?: ?(?:[-–]|to) ?\d[\d:.]*\D*)?$/i;
const MIDNIGHT = /[ T]0?0:00(:00(\.0+)?)?Z?$| 12:00(:00)? AM$/;

const START_NAME =
  /\b(start|begin|pick ?up|check ?(ed )?(in|out)|on ?(hire|rent)|d[eé]but|inicio)|\b(from|out|von|opened)\b/;
const END_NAME =
  /\b(end(ed|e|time|date)?|fin|to|bis|due|until|he)\b|(\b|hour|interval)ending\b|\b(stop|return|finish|clos|drop|off ?(hire|rent))/;

export function isStartName(words: string): boolean {
  return START_NAME.test(words);
}

export function isEndName(words: string): boolean {
  return END_NAME.test(words) && !/^(start|begin)/.test(words);
}

export function isUtcName(words: string): boolean {
  return /(utc|gmt)\b(?! \d)/.test(words);
}

export function dateStamp(date: Column): Stamp {
  const cut = intervalCutter(date.figures);
  const textOf = (cells: readonly string[]): string =>
    cut?.(cellOf(cells, date)) ?? cellOf(cells, date);
  return {
    columns: [date],
    textOf,
    marks: cut ? 'start' : markOf(date),
    isUtc: isUtcName(date.words),
  };
}

/** `part` holds months, quarters or weeks. What cannot be read stays as written, for the message. */
export function calendarStamp(year: Column, part: Column, day?: Column): Stamp {
  const named = /^(q|trim)/.test(part.words) ? 'Q' : /^(w|kw)/.test(part.words) ? 'W' : 'M';
  const textOf = (cells: readonly string[]): string => {
    const [yearText, partText] = [cellOf(cells, year), cellOf(cells, part)];
    const [, kind = named, number] = /^([MQW])?0?(\d\d?)$/.exec(partText.toUpperCase()) ?? [];
    if (number && kind === 'Q') return `${yearText}Q${number}`;
    if (number && kind === 'W') return `${yearText}W${number.padStart(2, '0')}`;
    const month = number ?? monthOf(partText.replace(/\.$/, ''));
    if (month === undefined) return `${yearText}, ${partText}`;
    return day ? `${yearText}-${month}-${cellOf(cells, day)}` : `${yearText}-${month}`;
  };
  return { columns: day ? [year, part, day] : [year, part], textOf };
}

export function withClock(date: Stamp, clock: Column, minute?: Column): Stamp {
  // Spreadsheets drop the zeros of 0030, so a column that reaches 0400 is padded again.
  const width = clock.figures.some((cell) => Number(cell) >= 400) ? 4 : 0;
  const textOf = (cells: readonly string[]): string => {
    const day = date.textOf(cells).replace(MIDNIGHT, '');
    const time = clockText(
      cellOf(cells, clock).padStart(width, '0'),
      minute && cellOf(cells, minute),
    );
    return `${day} ${time}`.trim();
  };
  return {
    columns: [...date.columns, clock, ...(minute ? [minute] : [])],
    textOf,
    marks: mostly(clock.figures, (cell) => /^\d[\d:.]* ?(-|–|to) ?\d/.test(cell))
      ? 'start'
      : markOf(clock),
    isUtc: date.isUtc || isUtcName(clock.words),
    isNumbered: !mostly(clock.figures, hasClock),
    hasMinutes: minute !== undefined,
  };
}

/** A spreadsheet gives a bare date the time of midnight. */
export function lacksClock({ columns: [date] }: Stamp): boolean {
  const { figures } = date!;
  return figures.every((cell) => MIDNIGHT.test(cell)) || !mostly(figures, hasClock);
}

export function isHour(cell: string): boolean {
  return isClock(cell) || Number(HOUR.exec(cell)?.[1]) <= 25;
}

function cellOf(cells: readonly string[], { index }: Column): string {
  return withoutPointZero(cells[index]);
}

function markOf({ words, figures }: Column): Stamp['marks'] {
  if (isStartName(words)) return 'start';
  return isEndName(words) || mostly(figures, (cell) => /\bHE ?\d/i.test(cell)) ? 'end' : undefined;
}

function clockText(cell: string, minuteCell?: string): string {
  const [, hour, minute = minuteCell ?? '0'] = HOUR.exec(cell) ?? [];
  return hour === undefined ? cell : `${hour}:${minute.padStart(2, '0')}`;
}
