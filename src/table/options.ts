/** What a user may say about a file. */
import type { DateOrder } from './time/dates.js';

/** The rows with a given value in a given column. */
export interface Match {
  column: string;
  value: string;
}

export interface FileOptions {
  /** Prices by default. Only durations may carry units, and only prices must be one series. */
  holds?: 'prices' | 'durations';
  column?: string;
  /** The columns of each rental's start and end, given in place of `column`. */
  start?: string;
  end?: string;
  lower?: string;
  upper?: string;
  /** A point forecast of each value, made before it was known. */
  forecast?: string;
  /** Whether to give each row its `minuteOfDay`. */
  readsClock?: boolean;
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
}

/** The column by which the sheet and the header are found. */
export function requireKeyColumn({ column, start, end }: FileOptions): string {
  if (column !== undefined && start === undefined && end === undefined) return column;
  if (column === undefined && start !== undefined && end !== undefined) return end;
  throw new Error('Name the values with --column, or else with both --start and --end.');
}
