/** Tells which rows are rentals, and which of those have not ended or were abandoned. */
import { fieldProblem } from '../../errors.js';
import { isMissing } from '../cells/numbers.js';
import { quote, quoteArgument, quoteSome } from '../file-error.js';
import type { Column } from '../header/column.js';
import { findColumn } from '../header/header.js';
import { wordsOf } from '../header/names.js';
import type { Observation } from '../history.js';
import type { Remarks } from '../remarks.js';
import type { FileOptions, Match } from '../options.js';
import type { RowRules, Rows } from '../rows/collect.js';
import { rowFilter } from '../rows/filter.js';
import { isNote, isSummary } from '../rows/notes.js';
import type { Table } from '../table.js';
import { columnsOf, type Stamp } from '../time/stamps.js';

export type Status = Observation['status'];

const OPEN =
  /^(still |is )?(on (rent|hire|loan)|open|out|ongoing|active|running|overdue|late|extended|in (progress|use)|not returned)$/;
const STATUS_NAME = /\b(status|state|statut|estado|stato)\b/;
const NEVER_BEGAN = /^(cancell?ed|void(ed)?|quoted?|no show)\b|^reserv(ed|ation)$/;
const EMPTY_DATE = /^0* *[-/.] *0* *[-/.] *0*$/;
/** Databases write the year 9999 or 0 for "not yet". */
const NEVER = /^(9999|0000)[-/.]\d+[-/.]|^(99991231|0{8}|00010101)(\d{6})?$|[-/.]\w+[-/.]9999\b/;

/** Whether a cell has words where a duration should be, such as "On rent". */
function isInWords(cell: string): boolean {
  return /^\p{L}\D*$/u.test(cell) && !isMissing(cell);
}

/** Whether a cell gives no end and no length. */
export function isBlank(cell: string): boolean {
  return isMissing(cell) || isInWords(cell) || NEVER.test(cell) || EMPTY_DATE.test(cell);
}

function saysOpen(text: string): boolean {
  return OPEN.test(wordsOf(text));
}

function saysNeverBegan(text: string): boolean {
  return NEVER_BEGAN.test(wordsOf(text));
}

function holdsStatuses({ words, sample }: Column): boolean {
  return STATUS_NAME.test(words) || sample.some(saysOpen);
}

export class Statuses {
  /** The columns that are to be kept for `read` and `hints`. */
  readonly columns: Column[];
  private readonly marks: { status: Status; column: Column; passes(cells: string[]): boolean }[];
  private readonly labels: Column[];

  constructor(
    private readonly table: Table,
    private readonly start: Stamp | undefined,
    private readonly options: FileOptions,
  ) {
    const { header, columns, free } = table;
    const markOf = (status: Status, pointer: string, match?: Match): typeof this.marks => {
      if (!match) return [];
      const column = columns[findColumn(header, match.column, pointer)]!;
      return [{ status, column, passes: rowFilter(header, [match], pointer).passes }];
    };
    this.marks = [
      ...markOf('abandoned', '/abandoned', options.abandoned),
      ...markOf('open', '/stillOpen', options.stillOpen),
    ];
    this.labels = free.filter((column) => holdsStatuses(column) || saysOpen(column.words));
    this.columns = [...this.marks.map(({ column }) => column), ...this.labels];
  }

  rowRules(stamp?: Stamp): Omit<RowRules, 'columns'> {
    const { table, start, marks, labels } = this;
    const isMarked = (cells: string[]): boolean => marks.some((mark) => mark.passes(cells));
    let example: string | undefined;
    return {
      where: this.options.where,
      isNote(cells, first): boolean {
        // A booking that never began has no start.
        if (start && isMissing(cells[start.date.index] ?? '')) {
          return !first || cells.length < first.length || isSummary(cells, first);
        }
        if (!isNote(table, start ?? stamp, cells, first)) return false;
        const value = cells[table.value.index] ?? '';
        if (start || stamp || isSummary(cells, first) || !isInWords(value)) return true;
        // A rental with words for its duration differs from a note by having its other cells filled.
        const isFilled = cells.length >= Math.max(2, table.columns.length) && cells.every(Boolean);
        const isAmongData = first !== undefined || cells.some((cell) => /\d/.test(cell));
        return !(saysOpen(value) || isMarked(cells) || (isFilled && isAmongData));
      },
      reasonToSkip(cells): string | undefined {
        const value = cells[table.value.index] ?? '';
        if (columnsOf(start).some(({ index }) => isMissing(cells[index] ?? ''))) {
          return 'with no start';
        }
        if (!isBlank(value) || isMarked(cells)) return undefined;
        const label = labels.map(({ index }) => cells[index] ?? '').find(saysNeverBegan);
        if (label) return `with no end and the status ${quote(label)}`;
        if (!isInWords(value)) return start ? undefined : 'with no value';
        const words = saysOpen(value) ? value : (example ??= value);
        const flag = `--still-open ${quoteArgument(`${table.value.title}=${words}`)}`;
        return `with words such as ${quote(words)} for a duration. If they mean not ended, add ${flag}`;
      },
    };
  }

  /** The status of each row, as the user's flags or an empty end tell it. */
  read(rows: Rows): Status[] {
    const lacksEnd = rows.cellsOf(this.table.value).map(isBlank);
    const cells: string[] = [];
    const marked = lacksEnd.map((_, at) => {
      for (const { column } of this.marks) cells[column.index] = rows.cellsOf(column)[at]!;
      return this.marks.find((mark) => mark.passes(cells))?.status;
    });
    for (const column of this.labels.filter(holdsStatuses)) {
      this.assertAllOut(column, rows, lacksEnd, marked);
    }
    return marked.map((status, at) => status ?? (lacksEnd[at] ? 'open' : undefined));
  }

  /** A cancelled booking has no end either, and would count as a very long rental. */
  private assertAllOut(column: Column, rows: Rows, lacksEnd: boolean[], marked: Status[]): void {
    const { value } = this.table;
    const labelsWhere = (test: (at: number) => boolean): Set<string> =>
      new Set(rows.cellsOf(column).filter((label, at) => label !== '' && test(at)));
    const endless = [...labelsWhere((at) => lacksEnd[at]!)];
    const ended = labelsWhere((at) => !lacksEnd[at]);
    const unmarked = labelsWhere((at) => lacksEnd[at]! && !marked[at]);
    const tellsStatus = endless.length > 1 && !endless.some((label) => ended.has(label));
    if (!tellsStatus || [...unmarked].every(saysOpen)) return;
    const flag = quoteArgument(`${value.title}=${rows.cellsOf(value).find(isBlank)}`);
    throw fieldProblem(
      '/where',
      `The rows with no end have ${quoteSome(endless)} in ${quote(column.title)}. Leave out those that never began, with --where ${quoteArgument(`${column.title}!=VALUE`)}. If all are still out, add --still-open ${flag}.`,
    );
  }

  /** Suggests flags for the labels that seem to say that a rental is open, or never began. */
  hints(rows: Rows, statuses: Status[]): Remarks {
    return this.labels.flatMap((column) => {
      const cells = rows.cellsOf(column);
      const labels = [...new Set(cells)];
      const isYes = (cell: string): boolean =>
        saysOpen(column.words) && /^(1|true|y|yes)$/i.test(cell);
      const open = labels.find((cell) => saysOpen(cell) || isYes(cell));
      const cancelled = labels.find(saysNeverBegan);
      const match = (cell?: string, sign = '='): string =>
        quoteArgument(column.title + sign + cell);
      return [
        !this.options.stillOpen &&
          cells.some((cell, at) => cell === open && !statuses[at]) &&
          `Rentals with ${match(open)} were counted as ended. If they are not, add --still-open ${match(open)}.`,
        cancelled &&
          `Rows with ${match(cancelled)} were counted as rentals. If they never began, add --where ${match(cancelled, '!=')}.`,
      ];
    });
  }
}
