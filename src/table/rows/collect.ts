/** Collects the rows of data from among the titles, units, totals and notes around them. */
import { counted } from '../../answers/wording.js';
import { fieldProblem } from '../../errors.js';
import type { Progress } from '../../terminal.js';
import { quote, quoteSome, rowError } from '../file-error.js';
import { eachRow, linesIn } from '../files/csv.js';
import type { Column } from '../header/column.js';
import { findColumn } from '../header/header.js';
import type { Remarks } from '../remarks.js';
import type { Match } from '../options.js';
import type { Table } from '../table.js';
import { rowFilter } from './filter.js';
import { isRemark, isSummary } from './notes.js';

/** The rows of data in the order of the file. A row is known by its index in these lists. */
export interface Rows {
  lines: number[];
  cellsOf: (column: Column) => string[];
  remarks: Remarks;
}

export interface RowRules {
  where?: Match[];
  /** The columns to keep beside the table's values, figures and groups. */
  columns: Column[];
  /** `first` is the first row of data, if one has been read. */
  isNote: (cells: string[], first?: string[]) => boolean;
  /** Completes "Skipped 3 rows …" for a row of data that is not to be used. */
  reasonToSkip: (cells: string[]) => string | undefined;
}

const FILTERED = 'that --where leaves out';

export function collectRows(table: Table, rules: RowRules, onProgress?: Progress): Rows {
  const { source, header, value, entity, group, figures } = table;
  const used = [value, ...(group ? [group] : []), ...figures.values(), ...rules.columns];
  const kept = new Map(used.map((column): [Column, string[]] => [column, []]));
  const lines: number[] = [];
  const skipped = new Map<string, number>();
  const filter = rowFilter(header, rules.where, '/where');
  const isOfEntity = rowFilter(header, entity && [entity], '/column').passes;
  const assertAligned = alignmentCheck(table);
  let first: string[] | undefined;
  let strayNote: Error | undefined;
  let multiline = 0;

  const reasonToSkip = (cells: string[], line: number): string | undefined => {
    if (!filter.passes(cells)) return FILTERED;
    if (rules.isNote(cells, first)) {
      // Between rows of data, what is not plainly a note or a subtotal may be a damaged row.
      const detail = `${quote(cells.join(header.delimiter))} is not a row of data. Fix or remove it.`;
      if (first && !isRemark(cells) && !isSummary(cells, first)) {
        strayNote ??= rowError(line, detail);
      }
      return 'of notes or totals';
    }
    if (strayNote) throw strayNote;
    assertAligned(cells, line);
    first ??= cells;
    return rules.reasonToSkip(cells);
  };
  eachRow(source.text, header.delimiter, (row, line, share) => {
    if (line <= header.line || !row.some(Boolean) || isHeaderAgain(table, row)) return;
    if (!isOfEntity(row)) return;
    onProgress?.('Reading', share);
    if (linesIn(row) > 1) multiline++;
    for (const cells of header.split?.(row) ?? [row]) {
      const reason = reasonToSkip(cells, line);
      if (reason) {
        skipped.set(reason, (skipped.get(reason) ?? 0) + 1);
        continue;
      }
      lines.push(line);
      for (const [{ index }, all] of kept) all.push(cells[index] ?? '');
    }
  });
  if (!first && skipped.has(FILTERED)) throw noRowMatches(table, rules.where!);
  if (!first && entity) {
    throw fieldProblem('/column', `No row has the entity ${quote(entity.value)}.`);
  }
  if (lines.length === 0) throw noValues(table);

  const remarks = [
    ...Array.from(skipped, ([reason, rows]) => `Skipped ${counted(rows, 'row')} ${reason}.`),
    ...Array.from(
      filter.unmatched,
      (each) => `No row has ${quote(`${each.column}=${each.value}`)}.`,
    ),
    multiline > 0 &&
      `A quoted cell spans several lines in ${counted(multiline, 'row')}. Check that no quote is stray.`,
  ];
  return { lines, cellsOf: (column) => kept.get(column)!, remarks };
}

export function noValues({ value: { title, sample } }: Table): Error {
  const seen = sample.length > 0 ? ` It begins ${quoteSome([...new Set(sample)])}.` : '';
  return fieldProblem(
    '/column',
    `The column ${quote(title)} has no values that can be used.${seen}`,
  );
}

function noRowMatches({ header }: Table, where: Match[]): Error {
  const seen = [...new Set(where.map(({ column }) => column))].map((column) => {
    const cells = header.sample.flatMap((row) => row[findColumn(header, column, '/where')] || []);
    return `${quote(column)} has ${quoteSome([...new Set(cells)])}`;
  });
  const detail = `No row matches --where. In the first rows, ${seen.join(', and ')}.`;
  return fieldProblem('/where', detail);
}

/** Joined files repeat their header. A name such as "5" may also be a value, so it needs more proof. */
function isHeaderAgain({ header, value }: Table, cells: string[]): boolean {
  const hasName = value.name !== '' && cells[value.index] === value.name;
  return hasName && (/\D/.test(value.name) || cells[0] === header.names[0]);
}

/**
 * A delimiter inside an unquoted cell moves the cells after it. That shows as a number after the
 * value in a row that is longer than the header, or under no name if commas part the cells.
 */
function alignmentCheck({ header, value }: Table): (cells: string[], line: number) => void {
  const { names, delimiter } = header;
  const isLastName = value.name !== '' && !names.slice(value.index + 1).some(Boolean);
  let longRow: number | undefined;
  let hasShortRow = false;
  return (cells, line) => {
    const isNumberNext = /^-?\d/.test(cells[value.index + 1] ?? '');
    const isLong = cells.length > names.length;
    // A file may end all its rows with a delimiter that its header lacks.
    if (isLong && isNumberNext) longRow ??= line;
    hasShortRow ||= !isLong;
    const width = isLastName && delimiter === ',' ? value.index + 1 : names.length;
    const overflows = isNumberNext && cells.findLastIndex(Boolean) >= width;
    if (!overflows && !(hasShortRow && longRow)) return;
    throw rowError(
      overflows ? line : longRow!,
      `it has more cells than the table's ${width} columns. Quote any number that holds a ${quote(delimiter)}, name every column, or set --delimiter.`,
      '/delimiter',
    );
  };
}
