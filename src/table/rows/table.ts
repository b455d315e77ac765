/** Collects the cells that the layout asks for, from every row of data that has a value or a forecast. */
import { Labels } from '../cells/labels.js';
import { isMissing } from '../cells/numbers.js';
import { fileError, quote, quoteSome, rowError } from '../file-error.js';
import { eachRow } from '../files/csv.js';
import { findColumn } from '../header/header.js';
import type { Layout } from '../header/layout.js';
import { memoize, normalName } from '../header/names.js';
import type { Figure, FileOptions } from '../options.js';
import { alignmentCheck } from './alignment.js';
import { isInWords, isNote } from './notes.js';

export type Fate = 'open' | 'abandoned';

/** A list is empty if the layout has no such column. */
export interface Table {
  /** The line of the file that each row is on. */
  rows: number[];
  /** The values, or the rentals' ends. Empty where a row that is kept has none. */
  values: string[];
  starts: string[];
  dates: string[];
  slots: number[];
  figures: Map<Figure, string[]>;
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

/** Databases write the year 9999 or 0 for "not yet". */
const NEVER = /^(9999|0000)-|[-/.]9999\b/;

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

  eachRow(text, header, (line, row, share) => {
    if (row <= header.row || !line.some(Boolean)) return;
    onProgress?.(share);
    for (const cells of header.split?.(line) ?? [line]) take(cells, row);
  });
  return table;

  function take(cells: string[], row: number): void {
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
  }

  /** Joined files repeat their header. A name such as "5" may also be a value, so it needs more proof. */
  function isRepeatedHeader(cells: string[]): boolean {
    if (value.name === '' || cells[value.index] !== value.name) return false;
    return /\D/.test(value.name) || cells[0] === header.names[0];
  }
}

export function assertHasValues(
  { values, counts }: Table,
  layout: Layout,
  { where = [] }: FileOptions,
): void {
  const { header, value, isRentals } = layout;
  if (isRentals ? values.length > 0 : values.some(Boolean)) return;
  const name = quote(value.name || `${value.index + 1}`);
  if (counts.filtered === 0 || counts.missing > 0) {
    throw fileError(`The column ${name} has no values.`);
  }
  const seen = [...new Set(where.map(({ column }) => column))].map((column) => {
    const index = findColumn(header, column);
    const cells = new Set(header.sample.map((row) => row[index] ?? '').filter(Boolean));
    return `${quote(column)} has ${quoteSome([...cells])}`;
  });
  throw fileError(`No row matches --where. In the first rows, ${seen.join(', and ')}.`);
}

function emptyTable({ labels, figures }: Layout): Table {
  return {
    rows: [],
    values: [],
    starts: [],
    dates: [],
    slots: [],
    figures: new Map([...figures.keys()].map((name) => [name, []])),
    groups: [],
    fates: new Map(),
    labels: labels.map((column) => new Labels(column)),
    counts: { missing: 0, notes: 0, filtered: 0, multilineRows: 0 },
    inWords: new Map(),
  };
}

function rowAdder(table: Table, layout: Layout): (cells: string[], row: number) => void {
  const { span, time, figures, group } = layout;
  const forecast = layout.isRentals ? undefined : figures.get('forecast');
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
    const isForecast = forecast && !isMissing(cells[forecast.index] ?? '');
    if ((isBlank && !fate && !isForecast) || hasNoStart) {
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
    for (const [name, { index }] of figures) {
      table.figures.get(name)!.push(shared(cells[index] ?? ''));
    }
    if (group) table.groups.push(groupOf(cells[group.index] ?? ''));
    for (const labels of table.labels) labels.add(cells);
  };
}
