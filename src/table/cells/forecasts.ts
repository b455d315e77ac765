/** Reads the file's own forecasts, in the unit of its values. */
import { rowError } from '../file-error.js';
import type { Column } from '../header/columns.js';
import type { Layout } from '../header/layout.js';
import type { Table } from '../rows/table.js';
import { unitInName } from './durations.js';
import { type DecimalMark, isInfinite, isMissing, readNumber } from './numbers.js';
import { toSeconds } from './values.js';

export interface Forecasts {
  /** Null where there is no bound. A list is empty if there is no such column. */
  lowers: (number | null)[];
  uppers: (number | null)[];
  points: (number | null)[];
  /** Rows whose lower bound was above the upper one, and which now have neither. */
  crossed: number;
}

export function readForecasts(
  table: Table,
  layout: Layout,
  decimal: DecimalMark,
  inSeconds: boolean,
): Forecasts {
  const read = (cells: readonly string[], column?: Column): (number | null)[] => {
    const unit = unitInName(column?.name ?? '');
    return cells.map((cell, at) => {
      if (isMissing(cell) || isInfinite(cell)) return null;
      const row = table.rows[at]!;
      return inSeconds ? toSeconds(cell, row, decimal, unit) : readNumber(cell, row, decimal);
    });
  };
  const [lowers, uppers] = [read(table.lowers, layout.lower), read(table.uppers, layout.upper)];
  const bounded = [...lowers.keys()].filter(
    (at) => lowers[at] !== null && (uppers[at] ?? null) !== null,
  );
  const crossed = bounded.filter((at) => lowers[at]! > uppers[at]!);
  // Quantiles that were fitted one by one cross now and then. If most do, the columns are swapped.
  if (crossed.length > bounded.length / 2) {
    const at = crossed[0]!;
    throw rowError(
      table.rows[at]!,
      `the lower bound ${lowers[at]} is above the upper bound ${uppers[at]}, as in most rows. Swap --lower and --upper.`,
    );
  }
  for (const at of crossed) lowers[at] = uppers[at] = null;
  return {
    lowers,
    uppers,
    points: read(table.forecasts, layout.forecast),
    crossed: crossed.length,
  };
}
