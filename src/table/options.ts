/** The options that control how a file is read. */
import type { Clock } from './time/clock.js';
import type { DateOrder } from './time/dates.js';

/** The rows with a given value in a given column. */
export interface Match {
  column: string;
  value: string;
  /** Set for the rows with any other value. */
  isNegated?: boolean;
}

/** The columns of numbers that may stand beside the values. A forecast was made before its value. */
export const FIGURES = ['lower', 'upper', 'forecast', 'units'] as const;
export type Figure = (typeof FIGURES)[number];

export interface FileOptions extends Partial<Record<Figure, string>> {
  column?: string;
  /** The columns of each rental's start and end, given in place of `column`. */
  start?: string;
  end?: string;
  group?: string;
  /** The column of each rental's own id. */
  id?: string;
  where?: Match[];
  stillOpen?: Match;
  abandoned?: Match;
  /** Whether rows are items to be added up, so that none is a repeat of another. */
  sum?: boolean;

  /** The zone of days and of times of day. */
  timeZone?: string;
  /** The zone of the times that give no offset, if it is not `timeZone`. */
  fileZone?: string;
  /** Which end of its slot a row's time names. */
  timeMarks?: 'start' | 'end';
  /** The minute at which a market's day opens, if all its rows stand under one date. */
  dayStartsAt?: number;
  dateColumn?: string;
  dateOrder?: DateOrder;
  order?: 'oldest-first' | 'newest-first';

  sheet?: string;
  decimal?: 'point' | 'comma';
  delimiter?: string;
  encoding?: string;
  /** The limit on the unpacked size of the file. */
  maxBytes?: number;
}

/** What a backtest adds to the user's options when it reads a series. */
export interface SeriesOptions extends FileOptions {
  /** Whether moving every row by one slot would change a figure. */
  usesTimeOfDay?: boolean;
  /** The clock of another series that names no zone, which this one is to be joined with. */
  sharedClock?: Clock;
  /** Rows that are not what the backtest is about, where the file has such a column. */
  ignored?: Match[];
}
