/** Joins the cells that say when a row was, which may be spread over columns, into one text. */
import { withoutPointZero } from '../cells/numbers.js';
import { type Column, mostly } from '../header/columns.js';
import { isClock, monthOf } from './dates.js';
import { intervalCutter } from './intervals.js';

export interface Stamp {
  /** The date's or the year's column comes first. */
  columns: Column[];
  textOf: (cells: readonly string[]) => string;
  /** A numbered part of the day or of the hour, such as a settlement period. It breaks ties. */
  slot?: Column;
}

/** "7", "H7", "HE07", "07 - 08", "07:00-08:00", "0700", and "3A" for a repeated hour. */
const HOUR =
  /^(?:he?|hour)? ?(\d\d?)(?:[:.h]?([0-5]\d)(?::00)?)? ?[abhx*]?(?: ?(?:[-–]|to) ?\d[\d:.]*\D*)?$/i;
const MIDNIGHT = /[ T]0?0:00(:00(\.0+)?)?Z?$| 12:00(:00)? AM$/;

export function dateStamp(date: Column): Stamp {
  const cut = intervalCutter(date.figures) ?? ((cell: string): string => cell);
  return { columns: [date], textOf: (cells) => cut(cellOf(cells, date)) };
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
  const textOf = (cells: readonly string[]): string => {
    const day = date.textOf(cells).replace(MIDNIGHT, '');
    const time = clockText(cellOf(cells, clock), minute && cellOf(cells, minute));
    return `${day} ${time}`.trim();
  };
  return { columns: [...date.columns, clock, ...(minute ? [minute] : [])], textOf };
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

function hasClock(cell: string): boolean {
  return cell.includes(':');
}

function clockText(cell: string, minuteCell?: string): string {
  const [, hour, minute = minuteCell ?? '0'] = HOUR.exec(cell) ?? [];
  if (hour === undefined) return cell;
  // The day on which summer time ends may have a 25th hour, which is not the next day's first.
  return hour === '25' ? '24:00:01' : `${hour}:${minute.padStart(2, '0')}`;
}
