/** Names each row's group. Spellings that differ only in case or spacing are one group. */
import { counted } from '../../answers/wording.js';
import { groupBy } from '../../core/lists.js';
import { quote } from '../file-error.js';
import { normalName } from '../header/names.js';
import type { Remarks } from '../remarks.js';
import type { Table } from '../table.js';
import type { Rows } from './collect.js';

export interface Groups {
  /** The name of each row's group, as the file first writes it. Absent if there are no groups. */
  names?: string[];
  remarks: Remarks;
}

const MERGERS_SHOWN = 5;

export function groupKey(name: string): string {
  return normalName(name).replace(/\.$/, '');
}

/** `times` is for a series, in which two spellings that have rows at one time must be two groups. */
export function readGroups({ group }: Table, rows: Rows, times?: string[]): Groups {
  if (!group) return { remarks: [] };
  const cells = filledDown(rows.cellsOf(group));
  const shareATime = (alike: string[]): boolean => {
    const timesOf = (name: string): Set<string> =>
      new Set(times!.filter((_, at) => cells[at] === name));
    const all = alike.flatMap((name) => [...timesOf(name)]);
    return new Set(all).size < all.length;
  };
  const spellings = [...groupBy(new Set(cells), groupKey).values()].flatMap((alike) =>
    times && alike.length > 1 && shareATime(alike) ? alike.map((name) => [name]) : [alike],
  );
  const names = new Map(spellings.flatMap((alike) => alike.map((name) => [name, alike[0]!])));
  const mergers = spellings.filter((alike) => alike.length > 1);
  const shown = mergers.slice(0, MERGERS_SHOWN).map((alike) => alike.map(quote).join(' and '));
  const more = mergers.length > shown.length ? `, and ${mergers.length - shown.length} more` : '';
  return {
    names: cells.map((cell) => names.get(cell)!),
    remarks: [
      `The rows are in ${counted(spellings.length, 'group')}.`,
      mergers.length > 0 &&
        `Names that differ only in case or spacing were merged: ${shown.join(', ')}${more}.`,
    ],
  };
}

/** A grouped report names each group once, on its first row. */
function filledDown(cells: string[]): string[] {
  const named = cells.filter(Boolean);
  if (!cells[0] || named.length < 2 || new Set(named).size < named.length) return cells;
  let latest = '';
  return cells.map((cell) => (latest = cell || latest));
}
