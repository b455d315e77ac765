/** Reads the figures that stand beside each value, such as its forecast, in the unit of the values. */
import { rowError } from '../file-error.js';
import type { Layout } from '../header/layout.js';
import type { Figure } from '../options.js';
import type { Table } from '../rows/table.js';
import { unitInName } from './durations.js';
import { type DecimalMark, isInfinite, isMissing, readNumber } from './numbers.js';
import { toSeconds } from './values.js';

export interface Figures {
  /** Null stands for an empty cell. */
  figures: Map<Figure, (number | null)[]>;
  /** Rows whose lower bound was above the upper one, and which now have neither. */
  crossed: number;
}

export function readFigures(
  table: Table,
  layout: Layout,
  decimal: DecimalMark,
  inSeconds: boolean,
): Figures {
  const figures: Figures['figures'] = new Map();
  for (const [name, cells] of table.figures) {
    const unit = unitInName(layout.figures.get(name)!.name);
    const numbers = cells.map((cell, at) => {
      if (isMissing(cell) || isInfinite(cell)) return null;
      const row = table.rows[at]!;
      return inSeconds ? toSeconds(cell, row, decimal, unit) : readNumber(cell, row, decimal);
    });
    figures.set(name, numbers);
  }
  const [lowers = [], uppers = []] = [figures.get('lower'), figures.get('upper')];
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
  return { figures, crossed: crossed.length };
}
