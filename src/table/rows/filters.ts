/** Tests rows against the COLUMN=VALUE of a flag. */
import { withoutPointZero } from '../cells/numbers.js';
import { findColumn } from '../header/header.js';
import type { Header } from '../header/headings.js';
import { memoize, normalName } from '../header/names.js';
import type { Match } from '../options.js';

export type RowTest = (cells: readonly string[]) => boolean;

/** A row passes if each column that is named has one of the values given for it. */
export function rowTest(header: Header, matches: readonly Match[]): RowTest {
  const wanted = new Map<number, string[]>();
  for (const { column, value } of matches) {
    const index = findColumn(header, column);
    wanted.set(index, [...(wanted.get(index) ?? []), plain(value)]);
  }
  const tests = [...wanted].map(([index, values]): RowTest => {
    const isWanted = memoize((cell) => values.includes(plain(cell)));
    return (cells) => isWanted(cells[index] ?? '');
  });
  return (cells) => tests.every((test) => test(cells));
}

function plain(cell: string): string {
  return withoutPointZero(normalName(cell));
}
