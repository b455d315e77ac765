/** Gives each row its price or duration, and the figures beside it, such as its forecast. */
import { quote, rowError } from '../file-error.js';
import type { Column } from '../header/column.js';
import type { Observation, Table } from '../table.js';
import { isDuration, parseDuration, unitInName } from './durations.js';
import { type DecimalMark, isMissing, isNumber, parseNumber, readNumber } from './numbers.js';
import { readSpans } from './spans.js';

const INFINITE = /^[-+]?(inf|infinity|∞)$/i;

export function readValues(table: Table): void {
  const { file, rows, value, figures, start, isRentals } = table;
  const columns = figures.map(({ column }) => column);
  file.decimal = findDecimalMark(start ? columns : [value, ...columns], table);
  const readerOf = ({ name, cells }: Column, isLength = true): ((row: Observation) => number) => {
    const read = file.inSeconds && isLength ? toSeconds : readNumber;
    const unit = unitInName(name);
    return ({ at, row }) => read(cells[at]!, row, file.decimal, unit);
  };
  if (start) {
    readSpans(table);
  } else {
    file.inSeconds = isRentals && value.cells.some((cell) => !isNumber(cell) && isDuration(cell));
    if (isRentals) file.unitSeconds = file.inSeconds ? 1 : (unitInName(value.name) ?? null);
    const read = readerOf(value);
    for (const row of rows) if (value.cells[row.at]) row.value = read(row);
  }
  for (const row of rows) if (row.status === 'abandoned') row.value = 0;
  for (const { name, column } of figures) {
    const read = readerOf(column, name !== 'units');
    table.addRemarks(
      column.cells.every(isMissing) && `The column ${quote(column.title)} has no values.`,
    );
    column.cells.forEach((cell, at) => {
      rows[at]![name] = isMissing(cell) || INFINITE.test(cell) ? null : read(rows[at]!);
    });
  }

  const bounded = rows.filter(({ lower, upper }) => [lower, upper].every(Number.isFinite));
  const crossed = bounded.filter(({ lower, upper }) => lower! > upper!);
  // Quantiles that were fitted one by one cross now and then. If most do, the columns are swapped.
  if (crossed.length > bounded.length / 2) {
    const { row, lower, upper } = crossed[0]!;
    const detail = `the lower bound ${lower} is above the upper bound ${upper}, as in most rows.`;
    throw rowError(row, `${detail} Swap --lower and --upper.`, '/lower');
  }
  for (const row of crossed) {
    row.lower = null;
    row.upper = null;
  }
  file.crossedBounds = crossed.length;
}

/** `named` is the unit in the column's name, which a bare number or "1:30" needs. */
function toSeconds(cell: string, row: number, decimal: DecimalMark, named?: number): number {
  const seconds = parseDuration(cell, named === 3600 || named === 60 ? named : NaN);
  if (Number.isFinite(seconds)) return seconds;
  const number = isNumber(cell) ? readNumber(cell, row, decimal) : undefined;
  if (number === 0 || (number && named)) return number * (named ?? 0);
  const fault = number
    ? `has no unit, but other durations have. Add one to it, or to the column's name, such as "(days)"`
    : isDuration(cell)
      ? `could be hours and minutes, or minutes and seconds. Add "(h:mm)" or "(m:ss)" to the column's name`
      : 'is not a duration. Write it like "3d 4h 30m" or "76:30:00", or leave the cell empty';
  throw rowError(row, `${quote(cell)} ${fault}.`);
}

/** Takes the mark from the first cell that can be read in only one way. */
function findDecimalMark(columns: Column[], table: Table): DecimalMark {
  if (table.options.decimal) return table.options.decimal === 'point' ? '.' : ',';
  let ambiguity: Error | undefined;
  for (const { cells } of columns) {
    for (const [at, cell] of cells.entries()) {
      if (!cell.includes('.') && !cell.includes(',')) continue;
      const point = parseNumber(cell, '.');
      const comma = parseNumber(cell, ',');
      if (Number.isNaN(point) !== Number.isNaN(comma)) return Number.isNaN(comma) ? '.' : ',';
      // Where commas separate the cells, a point is a decimal point.
      if (Number.isNaN(point) || (table.header.delimiter === ',' && !cell.includes(','))) continue;
      const hint = 'Set --decimal point or --decimal comma.';
      ambiguity ??= table.errorAt(
        at,
        `${quote(cell)} could be ${point} or ${comma}. ${hint}`,
        '/decimal',
      );
    }
  }
  if (ambiguity) throw ambiguity;
  return '.';
}
