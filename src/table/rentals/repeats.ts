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

/** The rows that come again further down. Equal rows in a run are the machines of one contract. */
export function findCopies({ columns }: Table, rows: Rows, timeline: Timeline): Set<number> {
  const { sequence, starts } = timeline;
  const cells = columns.map(rows.cellsOf);
  const lineAt = (at: number): string => cells.map((column) => column[at]).join('\n');
  const copies = new Set<number>();
  const seen = new Set<string>();
  let placeInRun = 0;
  sequence.forEach((at, place) => {
    const before = sequence[place - 1]!;
    if (starts![at] !== starts![before]) seen.clear();
    placeInRun = Math.abs(at - before) === 1 && lineAt(at) === lineAt(before) ? placeInRun + 1 : 0;
    const key = `${placeInRun} ${lineAt(at)}`;
    if (seen.has(key)) copies.add(at);
    seen.add(key);
  });
  return copies;
}
