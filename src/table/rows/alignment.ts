/** Notices rows whose cells are not under their headers. */
import { quote, rowError } from '../file-error.js';
import type { Layout } from '../header/layout.js';

/** A delimiter inside an unquoted number moves the cells after it, even if the last ones are empty. */
export function alignmentCheck({ header, value }: Layout): (cells: string[], row: number) => void {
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
    );
  };
}
