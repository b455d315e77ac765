/** Reads the numbers of a table: its decimal mark, and the figures that stand beside its values. */
import { counted } from '../../answers/wording.js';
import { type DecimalMark, isMissing, markShownBy, parseNumber } from '../cells/numbers.js';
import { quote, rowError } from '../file-error.js';
import { type Column, holds } from '../header/column.js';
import type { Fields } from '../history.js';
import type { Remarks } from '../remarks.js';
import type { FileOptions } from '../options.js';
import type { Table } from '../table.js';
import { isDate } from '../time/dates.js';
import type { Rows } from './collect.js';

export interface Figures {
  values: Fields['figures'];
  remarks: Remarks;
}

const INFINITE = /^[-+]?(inf|infinity|∞)$/i;

/** Takes the mark from the first cell that can be read in only one way. */
export function findDecimalMark(
  table: Table,
  rows: Rows,
  { decimal }: FileOptions,
  columns = [...(table.start ? [] : [table.value]), ...table.figures.values()],
): DecimalMark {
  if (decimal) return decimal === 'point' ? '.' : ',';
  let ambiguity: Error | undefined;
  for (const column of columns) {
    for (const [at, cell] of rows.cellsOf(column).entries()) {
      const mark = markShownBy(cell);
      if (mark === '.' || mark === ',') return mark;
      // Where commas separate the cells, a point is a decimal point.
      if (!mark || (table.header.delimiter === ',' && !cell.includes(','))) continue;
      const detail = `${quote(cell)} could be ${parseNumber(cell, '.')} or ${parseNumber(cell, ',')}. Set --decimal point or --decimal comma.`;
      ambiguity ??= rowError(rows.lines[at]!, detail, '/decimal');
    }
  }
  if (!ambiguity) return '.';
  const others = table.free.filter((column) => !holds(column, isDate));
  const marks = new Set(others.flatMap(({ figures }) => figures.map(markShownBy)));
  if (marks.has('.') === marks.has(',')) throw ambiguity;
  return marks.has('.') ? '.' : ',';
}

export function readFigures(
  table: Table,
  rows: Rows,
  read: (cell: string, line: number, column: Column) => number,
): Figures {
  const remarks: Remarks = [];
  const values: Figures['values'] = new Map();
  for (const [name, column] of table.figures) {
    const cells = rows.cellsOf(column);
    const readCell = (cell: string, at: number): number | null =>
      isMissing(cell) || INFINITE.test(cell) ? null : read(cell, rows.lines[at]!, column);
    values.set(name, cells.map(readCell));
    remarks.push(cells.every(isMissing) && `The column ${quote(column.title)} has no values.`);
  }
  const lower = values.get('lower') ?? [];
  const upper = values.get('upper') ?? [];
  const crossed = findCrossedBounds(rows, lower, upper);
  for (const at of crossed) {
    lower[at] = null;
    upper[at] = null;
  }
  remarks.push(
    crossed.length > 0 &&
      `Ignored the interval of ${counted(crossed.length, 'row')} with a lower bound above the upper one.`,
  );
  return { values, remarks };
}

/** Quantiles that were fitted one by one cross now and then. If most do, the columns are swapped. */
function findCrossedBounds(
  rows: Rows,
  lower: (number | null)[],
  upper: (number | null)[],
): number[] {
  const bounded = [...lower.keys()].filter((at) => [lower[at], upper[at]].every(Number.isFinite));
  const crossed = bounded.filter((at) => lower[at]! > upper[at]!);
  if (crossed.length <= bounded.length / 2) return crossed;
  const at = crossed[0]!;
  const detail = `the lower bound ${lower[at]} is above the upper bound ${upper[at]}, as in most rows.`;
  throw rowError(rows.lines[at]!, `${detail} Swap --lower and --upper.`, '/lower');
}
