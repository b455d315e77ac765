/** Collects the cells that the layout asks for, from every row of data that has a value. */
import { Labels } from '../cells/labels.js';
import { isMissing } from '../cells/numbers.js';
import { quote, rowError } from '../file-error.js';
import { eachRow } from '../files/csv.js';
import type { Layout } from '../header/layout.js';
import { memoize, normalName } from '../header/names.js';
import { alignmentCheck } from './alignment.js';
import { isInWords, isNote } from './notes.js';

export type Fate = 'open' | 'abandoned';

/** A list is empty if the layout has no such column. */
export interface Table {
  /** The line of the file that each row is on. */
  rows: number[];
  /** The values, or the rentals' ends. Empty for an open or abandoned rental with no length. */
  values: string[];
  starts: string[];
  dates: string[];
  slots: number[];
  lowers: string[];
  uppers: string[];
  forecasts: string[];
  groups: string[];
  fates: Map<number, Fate>;
  labels: Labels[];
  counts: {
    missing: number;
    notes: number;
    /** Rows that --where left out. */
    filtered: number;
    /** Rows with a line break inside quotes, which is also how a stray quote swallows rows. */
    multilineRows: number;
  };
  /** How often each text stood in place of a duration. Those rows are left out. */
  inWords: Map<string, number>;
}

/** Databases write the year 9999 for "not yet". */
const NEVER = /^9999-|[-/.]9999\b/;

export function readTable(
  text: Buffer,
  layout: Layout,
  onProgress?: (share: number) => void,
): Table {
  const { header, value } = layout;
  const table = emptyTable(layout);
  const add = rowAdder(table, layout);
  const assertAligned = alignmentCheck(layout);
  let first: string[] | undefined;
  // Notes may stand before the data or after it. Between, they may be data gone wrong.
  let stray: Error | undefined;

  eachRow(text, header, (cells, row, share) => {
    onProgress?.(share);
    if (isRepeatedHeader(cells)) return;
    if (!layout.isWanted(cells)) {
      table.counts.filtered++;
      return;
    }
    if (isNote(layout, cells, first)) {
      table.counts.notes++;
      const detail = `${quote(cells.join(header.delimiter))} is not a row of data. Mend or remove it.`;
      if (first && !cells[0]!.startsWith('#')) stray ??= rowError(row, detail);
      return;
    }
    if (stray) throw stray;
    assertAligned(cells, row);
    first ??= cells;
    add(cells, row);
    if (cells.some((cell) => cell.includes('\n'))) table.counts.multilineRows++;
  });
  return table;

  /** Joined files repeat their header. A name such as "5" may also be a value, so it needs more proof. */
  function isRepeatedHeader(cells: string[]): boolean {
    if (value.name === '' || cells[value.index] !== value.name) return false;
    return /\D/.test(value.name) || cells[0] === header.names[0];
  }
}

function emptyTable({ labels }: Layout): Table {
  return {
    rows: [],
    values: [],
    starts: [],
    dates: [],
    slots: [],
    lowers: [],
    uppers: [],
    forecasts: [],
    groups: [],
    fates: new Map(),
    labels: labels.map((column) => new Labels(column)),
    counts: { missing: 0, notes: 0, filtered: 0, multilineRows: 0 },
    inWords: new Map(),
  };
}

function rowAdder(table: Table, layout: Layout): (cells: string[], row: number) => void {
  const { span, time, lower, upper, forecast, group } = layout;
  const groupOf = memoize((cell) => normalName(cell).replace(/\.$/, ''));
  const shared = memoize((cell) => cell);
  return (cells, row) => {
    const cell = cells[layout.value.index] ?? '';
    const isWords = layout.isRentals && isInWords(cell);
    const isBlank = isWords || isMissing(cell) || (span !== undefined && NEVER.test(cell));
    const isOpen = layout.isOpen?.(cells) || (span && isBlank && !isWords);
    const fate = layout.isAbandoned?.(cells) ? 'abandoned' : isOpen ? 'open' : undefined;
    if (isWords && !fate) return void table.inWords.set(cell, (table.inWords.get(cell) ?? 0) + 1);
    const hasNoStart = span?.start.columns.some(({ index }) => isMissing(cells[index] ?? ''));
    if ((isBlank && !fate) || hasNoStart) {
      table.counts.missing++;
      return;
    }

    if (fate) table.fates.set(table.rows.length, fate);
    table.rows.push(row);
    const hasLength = !isBlank && fate !== 'abandoned';
    table.values.push(hasLength ? (span?.end.textOf(cells) ?? shared(cell)) : '');
    if (span) table.starts.push(span.start.textOf(cells));
    if (time) table.dates.push(time === span?.start ? table.starts.at(-1)! : time.textOf(cells));
    if (time?.slot) table.slots.push(Number(cells[time.slot.index]) || 0);
    if (lower) table.lowers.push(shared(cells[lower.index] ?? ''));
    if (upper) table.uppers.push(shared(cells[upper.index] ?? ''));
    if (forecast) table.forecasts.push(shared(cells[forecast.index] ?? ''));
    if (group) table.groups.push(groupOf(cells[group.index] ?? ''));
    for (const labels of table.labels) labels.add(cells);
  };
}
