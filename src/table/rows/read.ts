/** Collects the rows of data from among the titles, units, totals and notes around them. */
import { memoize } from '../../core/lists.js';
import { badInput, fieldProblem } from '../../errors.js';
import { isDuration } from '../cells/durations.js';
import { isMissing, isNumber } from '../cells/numbers.js';
import { quote, quoteSome, rowError } from '../file-error.js';
import { eachRow } from '../files/csv.js';
import { findColumn } from '../header/header.js';
import { normalName } from '../header/names.js';
import type { Table } from '../table.js';
import { isDate } from '../time/dates.js';
import { columnsOf } from '../time/stamps.js';
import { holdsIds, mayTellStatus, saysOpen } from './rentals.js';
import { digester } from './repeats.js';
import { mayNameSeries } from './series.js';

/** Databases write the year 9999 or 0 for "not yet". */
const NEVER = /^(9999|0000)[-/.]\d+[-/.]|^(99991231|0{8}|00010101)(\d{6})?$|[-/.]\w+[-/.]9999\b/;
const SUMMARY =
  /^(.* )?(sub)?(totals?|totaal)\W*$|^(sum|summe|gesamt\p{L}*|average|mean|median)\W*$/iu;

export function readRows(text: Buffer, table: Table, onRead: (share: number) => void): void {
  const { header, options, file, rows, value, start, figures, group, statusColumn, isRentals } =
    table;
  const starts = columnsOf(start);
  const times = [...starts, ...columnsOf(table.end), ...columnsOf(table.time)];
  const kept = new Set([...times, ...figures.map(({ column }) => column)]);
  kept.delete(value);
  const mayLabel = isRentals ? mayTellStatus : mayNameSeries;
  const needsLabels = isRentals || !(options.order || options.sum);
  const unused =
    statusColumn && statusColumn !== value ? [...table.free, statusColumn] : table.free;
  const labels = unused.filter((each) => needsLabels && !kept.has(each) && mayLabel(each));
  const forecast = figures.find(({ name }) => name === 'forecast' && !isRentals)?.column;
  const groupOf = memoize((cell) => normalName(cell).replace(/\.$/, ''));
  const hasIds = isRentals && table.time && table.free.some(holdsIds);
  const inWords = new Map<string, number>();
  const isData = dataTest(table);
  const digestOf = digester();

  const add = (cells: string[], row: number): void => {
    const cell = cells[value.index] ?? '';
    const isWords = isRentals && isInWords(cell);
    const isBlank = isWords || isMissing(cell) || (start !== undefined && NEVER.test(cell));
    const isOpen = table.isOpen?.(cells) || (start && isBlank && !isWords);
    const status = table.isAbandoned?.(cells) ? 'abandoned' : isOpen ? 'open' : undefined;
    if (isWords && !status) {
      inWords.set(cell, (inWords.get(cell) ?? 0) + 1);
      return;
    }
    const hasNoStart = starts.some(({ index }) => isMissing(cells[index] ?? ''));
    const isForecast = forecast && !isMissing(cells[forecast.index] ?? '');
    if ((isBlank && !status && !isForecast) || hasNoStart) {
      file.missing++;
      return;
    }

    const name = group ? groupOf(cells[group.index] ?? '') : '';
    // Fields that few rows have are added later, to keep a million rows small.
    rows.push({ row, at: rows.length, value: NaN, start: undefined, end: undefined, group: name });
    if (status) rows.at(-1)!.status = status;
    value.add(isBlank || status === 'abandoned' ? '' : cell);
    for (const column of kept) column.add(cells[column.index]);
    for (const column of labels) if (column.hasFewLabels) column.add(cells[column.index]);
    if (hasIds) table.digests.push(digestOf(cells.join()));
    if (cells.some((each) => each.includes('\n'))) file.multilineRows++;
  };
  eachRow(text, header, (line, row, share) => {
    if (row <= header.row || !line.some(Boolean)) return;
    onRead(share);
    for (const cells of header.split?.(line) ?? [line]) if (isData(cells, row)) add(cells, row);
  });
  file.inWords = [...inWords].map(([words, count]) => ({ text: words, rows: count }));
  table.labels = labels.filter((column) => column.hasFewLabels);
  if (isRentals ? rows.length === 0 : !value.cells.some(Boolean)) throw noValues(table);
}

function noValues({ header, value, file, options: { where = [] } }: Table): Error {
  if (file.filtered === 0 || file.missing > 0) {
    return badInput(`The column ${quote(value.title)} has no values.`);
  }
  const seen = [...new Set(where.map(({ column }) => column))].map((column) => {
    const cells = header.sample.flatMap((row) => row[findColumn(header, column)] || []);
    return `${quote(column)} has ${quoteSome([...new Set(cells)])}`;
  });
  return fieldProblem(
    '/where',
    `No row matches --where. In the first rows, ${seen.join(', and ')}.`,
  );
}

/**
 * Returns a stateful test of whether a row is data, which must be called on every row in order. It
 * counts the filtered rows and the notes in `table.file`.
 */
function dataTest(table: Table): (cells: string[], row: number) => boolean {
  const { header, value, file } = table;
  const assertAligned = alignmentCheck(table);
  let first: string[] | undefined;
  // Notes are allowed before and after the data. One between data rows is an error, since it may be
  // a damaged row.
  let stray: Error | undefined;
  return (cells, row) => {
    // Joined files repeat their header. A name such as "5" may also be a value, so it needs more proof.
    const hasName = value.name !== '' && cells[value.index] === value.name;
    if (hasName && (/\D/.test(value.name) || cells[0] === header.names[0])) return false;
    if (!table.isWanted(cells)) {
      file.filtered++;
      return false;
    }
    if (isNote(table, cells, first)) {
      file.notes++;
      const detail = `${quote(cells.join(header.delimiter))} is not a row of data. Fix or remove it.`;
      if (first && !cells[0]!.startsWith('#')) stray ??= rowError(row, detail);
      return false;
    }
    if (stray) throw stray;
    assertAligned(cells, row);
    first ??= cells;
    return true;
  };
}

/** Whether a cell has words where a duration should be, such as "On rent". */
function isInWords(cell: string): boolean {
  return /^\p{L}\D*$/u.test(cell) && !isMissing(cell);
}

/** `first` is the first row of data, if one has been read. */
function isNote(table: Table, cells: string[], first?: string[]): boolean {
  const { header, time, start, isRentals } = table;
  const value = cells[table.value.index];
  const hasValue = (): boolean => isNumber(value ?? '') || (isRentals && isDuration(value ?? ''));
  const isSummary = (): boolean =>
    cells.some((cell, at) => cell !== first![at] && SUMMARY.test(cell));
  const stamp = start ?? time;
  if (stamp) {
    const cell = cells[stamp.date.index] ?? '';
    const part = stamp.part ?? stamp.clock;
    if (part && SUMMARY.test(cells[part.index] ?? '')) return true;
    // A booking that never began has no start.
    if (start && isMissing(cell)) return !first || cells.length < first.length || isSummary();
    return !/^\W*\d/.test(cell) && (hasValue() ? !/\d/.test(cell) : !isDate(cell));
  }
  if (first && isSummary()) return true;
  if (value === undefined) return header.names.length > 1 && !/^\d/.test(cells[0]!);
  if (hasValue() || isMissing(value) || /^\W?\d/.test(value)) return false;
  if (!isRentals) return true;
  if (saysOpen(value) || table.isOpen?.(cells) || table.isAbandoned?.(cells)) return false;
  // A rental with words for its duration differs from a note by having its other cells filled.
  const isFilled = cells.length >= Math.max(2, header.names.length) && cells.every(Boolean);
  return !(isInWords(value) && isFilled && (first || cells.some((cell) => /\d/.test(cell))));
}

/** A delimiter inside an unquoted number moves the cells after it, even if the last ones are empty. */
function alignmentCheck({ header, value }: Table): (cells: string[], row: number) => void {
  const named = header.names.findLastIndex(Boolean) + 1;
  // A last column may have no name, but right after the values it may as well be their decimals.
  const isFilled = header.sample.every((cells) => cells[header.names.length - 1] || !cells[0]);
  const hasUnnamed = named <= value.index || (isFilled && named > value.index + 1);
  const width = hasUnnamed ? header.names.length : named;
  let longRow: number | undefined;
  let hasShortRow = false;
  return (cells, row) => {
    const overflows = cells.findLastIndex(Boolean) >= width;
    if (cells.length <= header.names.length) hasShortRow = true;
    else if (cells[value.index + 1]) longRow ??= row;
    if (!overflows && !(hasShortRow && longRow)) return;
    throw rowError(
      overflows ? row : longRow!,
      `it has more cells than the table's ${width} columns. Quote any number that holds a ${quote(header.delimiter)}, name every column, or set --delimiter.`,
      '/delimiter',
    );
  };
}
