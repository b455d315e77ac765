/** Chooses rows by the values in their cells, in any case and spacing. */
import { groupBy, memoize } from '../../core/lists.js';
import { withoutPointZero } from '../cells/numbers.js';
import { findColumn, type Header } from '../header/header.js';
import { normalName } from '../header/names.js';
import type { Match } from '../options.js';

export interface RowFilter {
  /** Whether each column that is named has one of the values wanted, and none of those negated. */
  passes: (cells: string[]) => boolean;
  /** The matches whose value no row so far has had. */
  unmatched: Set<Match>;
}

export function rowFilter(header: Header, matches: Match[] = [], pointer: string): RowFilter {
  const plain = memoize((cell?: string) => withoutPointZero(normalName(cell ?? '')));
  const byColumn = [...groupBy(matches, ({ column }) => findColumn(header, column, pointer))];
  const unmatched = new Set(matches);
  const allows = (some: Match[], cell?: string): boolean => {
    const found = some.filter(({ value }) => plain(value) === plain(cell));
    for (const match of found) unmatched.delete(match);
    return found[0] ? !found[0].isNegated : some.every(({ isNegated }) => isNegated);
  };
  // Every column is tried, so that `unmatched` is complete.
  const passes = (cells: string[]): boolean =>
    byColumn.map(([index, some]) => allows(some, cells[index])).every(Boolean);
  return { passes, unmatched };
}
