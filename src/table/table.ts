/** A table that is being read: which column plays which part, and what is known of it so far. */
import { groupBy, memoize } from '../core/lists.js';
import { type DecimalMark, withoutPointZero } from './cells/numbers.js';
import { rowError } from './file-error.js';
import { type Column, describeColumns } from './header/column.js';
import { findColumn, type Header } from './header/header.js';
import { END_NAME, normalName } from './header/names.js';
import { type Figure, FIGURES, type FileOptions, type Match } from './options.js';
import { UTC, zoneClock } from './time/clock.js';
import { endpointStamp, findStamp } from './time/find.js';

/** One data row. In the optional columns, such as `forecast`, an empty cell is null. */
export interface Observation extends Partial<Record<Figure, number | null>> {
  /** `row` is the line number in the file, and `at` is the index among its data rows. */
  row: number;
  at: number;
  value: number;
  /** The instants at which the slot or the rental starts and ends, where the file tells. */
  start?: number;
  end?: number;
  group: string;
  status?: 'open' | 'abandoned';
}

export type FileReport = Table['file'];

export class Table {
  constructor(
    readonly header: Header,
    readonly options: FileOptions,
  ) {}

  /** The rows of data, in the order of the file until they are put in order of time. */
  rows: Observation[] = [];
  /** The text of each row's time, in the order of the file. */
  dates: string[] = [];
  /**
   * A checksum of each whole row, for finding duplicates. Kept only if rentals have an id column,
   * since without one, two real rentals may be identical.
   */
  readonly digests: number[] = [];
  dateOrder = this.options.dateOrder;
  /** Columns that may tell one series from another, or an open rental from an ended one. */
  labels: Column[] = [];
  /** The clock of the zone that the user named, or else the one that the times show. */
  clock = this.options.timeZone === undefined ? UTC : zoneClock(this.options.timeZone);

  /** The matches whose value some row has. */
  readonly matched = new Set<Match>();

  readonly isRentals = this.options.holds === 'durations';
  readonly isWanted = this.rowTest(this.options.where ?? []);
  readonly isOpen = this.options.stillOpen && this.rowTest([this.options.stillOpen]);
  readonly isAbandoned = this.options.abandoned && this.rowTest([this.options.abandoned]);
  private readonly columns = describeColumns(this.header, this.isWanted);
  /** The column of values, or of ends. */
  readonly value = this.named(this.options.column ?? this.options.end)!;
  readonly group = this.named(this.options.group);
  readonly statusColumn = this.named(this.options.stillOpen?.column);
  readonly figures = FIGURES.flatMap((name) => {
    const column = this.named(this.options[name]);
    return column ? { name, column } : [];
  });
  /** Where each rental's start and end stand, if the values are to be worked out from them. */
  readonly start = endpointStamp(this.named(this.options.start), this.columns);
  readonly end = endpointStamp(this.named(this.options.end), this.columns);
  readonly free = this.unusedColumns();
  readonly chosenDate = this.named(this.options.dateColumn);
  readonly time = findStamp(this);

  readonly file = {
    holds: this.options.holds ?? 'prices',
    encoding: this.header.encoding,
    delimiter: this.header.delimiter,
    sheet: this.options.sheet ?? null,
    decimal: '.' as DecimalMark,
    /** 0 if the file has no header. */
    headerRow: this.header.row,
    column: this.value.title,
    dateColumn: this.time?.date.name ?? null,
    dateColumnNumber: this.time ? this.time.date.index + 1 : null,
    order: 'oldest first' as 'oldest first' | 'newest first' | 'sorted',
    /** Whether the dates that order the rentals seem to be their ends. */
    orderedByEnd: this.isRentals && END_NAME.test(this.time?.date.words ?? ''),
    /** False if the rows have no times, or only numbers that count from an unknown date. */
    hasDates: false,
    hasTimeOfDay: false,
    timeZone: this.clock.zone,
    stepSeconds: null as number | null,
    rows: 0,
    /** Whether the durations were worked out from dates or units, and so are seconds. */
    inSeconds: false,
    /** The seconds in one unit of the durations, where the file tells. */
    unitSeconds: null as number | null,
    missing: 0,
    /** The places at which one or more slots have no value. */
    holes: 0,
    notes: 0,
    filtered: 0,
    /** Rows with a line break inside quotes, which is also how a stray quote swallows rows. */
    multilineRows: 0,
    stillOpen: 0,
    /** Open rentals that are not among `rows`, because nothing says how long they have run. */
    openWithoutLength: 0,
    inWords: [] as { text: string; rows: number }[],
    backwards: 0,
    crossedBounds: 0,
    groups: 1,
    repeatedDates: 0,
    /** The longest gap comes first. Its dates are as the file writes them. */
    gaps: [] as { from: string; to: string; days: number }[],
    /** Whatever was assumed, dropped or guessed, in whole sentences. */
    remarks: this.header.remark ? [this.header.remark] : [],
  };

  /** Ignores false and undefined, so callers can pass `condition && text`. */
  addRemarks(...remarks: (string | false | undefined)[]): void {
    this.file.remarks.push(...remarks.filter((remark) => typeof remark === 'string'));
  }

  /** An error about the data row whose `at` is given. The message has its line number. */
  errorAt(at: number, detail: string, pointer?: string): Error {
    return rowError(this.rows.find((row) => row.at === at)!.row, detail, pointer);
  }

  private named(name?: string): Column | undefined {
    return name === undefined ? undefined : this.columns[findColumn(this.header, name)];
  }

  private unusedColumns(): Column[] {
    const taken = [
      this.value,
      this.group,
      this.statusColumn,
      this.named(this.options.abandoned?.column),
    ];
    taken.push(...this.figures.map(({ column }) => column));
    return this.columns.filter((column) => !taken.includes(column));
  }

  /** A row passes if each column that is named has one of the values wanted, and none of the others. */
  private rowTest(matches: Match[]): (cells: string[]) => boolean {
    const plain = memoize((cell?: string) => withoutPointZero(normalName(cell ?? '')));
    const tests = [...groupBy(matches, ({ column }) => findColumn(this.header, column))];
    const passes = (some: Match[], cell?: string): boolean => {
      const found = some.filter(({ value }) => plain(value) === plain(cell));
      for (const match of found) this.matched.add(match);
      return found[0] ? !found[0].isNegated : some.every(({ isNegated }) => isNegated);
    };
    // Every column is tried, so that `matched` is complete.
    return (cells) => tests.filter(([at, some]) => !passes(some, cells[at])).length === 0;
  }
}
