/** Finds the rentals that were exported twice. Two real ones may be alike, so that takes an id. */
import type { Column } from '../header/column.js';
import type { Rows } from '../rows/collect.js';
import type { Table } from '../table.js';
import type { Timeline } from '../time/order.js';

const ID_NAME = /\b(id|no|number|contract|agreement|booking|reservation)$/;

/** Whether a column holds rental ids. Unlike customer or machine ids, those rarely repeat. */
export function holdsIds({ words, sample }: Column): boolean {
  return ID_NAME.test(words) && new Set(sample).size > sample.length / 3;
}

/** The rows that come again further down. Equal lines of one contract are its several machines. */
export function findCopies({ columns, free }: Table, rows: Rows, timeline: Timeline): Set<number> {
  const { sequence, starts } = timeline;
  const ids = rows.cellsOf(free.find(holdsIds)!);
  const cells = columns.map(rows.cellsOf);
  const copies = new Set<number>();
  const contractOf = new Map<string, number>();
  let contract = 0;
  sequence.forEach((at, place) => {
    const before = sequence[place - 1]!;
    if (starts![at] !== starts![before]) contractOf.clear();
    if (Math.abs(at - before) !== 1 || ids[at] !== ids[before]) contract++;
    const line = cells.map((column) => column[at]).join('\n');
    if (!contractOf.has(line)) contractOf.set(line, contract);
    else if (contractOf.get(line) !== contract) copies.add(at);
  });
  return copies;
}
