/** The options that control how a file is read. */
import { fieldProblem } from '../errors.js';
import type { DateOrder } from './time/dates.js';

/** The rows with a given value in a given column. */
export interface Match {
  column: string;
  value: string;
  /** Set for the rows with any other value. */
  isNegated?: boolean;
}

/** The columns of numbers that may stand beside the values. A forecast was made before its value. */
export const FIGURES = [
  'lower',
  'upper',
  'forecast',
  'load',
  'solar',
  'sellPrice',
  'units',
] as const;
export type Figure = (typeof FIGURES)[number];

export interface FileOptions extends Partial<Record<Figure, string>> {
  /** Prices by default. Only durations may carry units, and only prices must be one series. */
  holds?: 'prices' | 'usage' | 'durations';
  column?: string;
  /** The columns of each rental's start and end, given in place of `column`. */
  start?: string;
  end?: string;
  /** Whether rows of the same period are to be added up, so that none is a repeat of another. */
  sum?: boolean;
  /** The zone of days, and of times that give no offset. */
  timeZone?: string;
  /** Which end of its slot a row's time names. */
  timeMarks?: 'start' | 'end';
  group?: string;
  where?: Match[];
  stillOpen?: Match;
  abandoned?: Match;
  sheet?: string;
  dateColumn?: string;
  dateOrder?: DateOrder;
  order?: 'oldest-first' | 'newest-first';
  decimal?: 'point' | 'comma';
  delimiter?: string;
  encoding?: string;
  /** The limit on the unpacked size of the file. */
  maxBytes?: number;
}

/** The column by which the sheet and the header are found. */
export function requireKeyColumn({ column, start, end }: FileOptions): string {
  if (column !== undefined && start === undefined && end === undefined) return column;
  if (column === undefined && start !== undefined && end !== undefined) return end;
  throw fieldProblem(
    '/column',
    'Name the values with --column, or else with both --start and --end.',
  );
}
