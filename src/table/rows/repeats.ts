/** Leaves out the rows that were exported twice. */
import { crc32 } from 'node:zlib';
import { counted } from '../../answers/wording.js';
import { only } from '../../core/lists.js';
import type { Observation, Table } from '../table.js';

/**
 * A clash is a row that shares its time and group with an earlier one, and is no copy of any. If
 * more than `clashShare` of the rows clash, nothing is left out and the result is false.
 */
export function dropRepeats(table: Table, clashShare: number): boolean {
  const { rows, digests } = table;
  const columns = [table.value, ...table.figures.map(({ column }) => column), ...table.labels];
  const repeats = new Set<Observation>();
  const seen = new Set<string>();
  let clashes = 0;
  rows.forEach((row, place) => {
    if (row.start !== rows[place - 1]?.start) seen.clear();
    if (seen.size === 0 && row.start !== rows[place + 1]?.start) return;
    const values = columns.map(({ cells }) => cells[row.at]);
    const content = [row.group, digests[row.at], ...values].join('\n');
    if (seen.has(content)) repeats.add(row);
    else if (seen.has(row.group)) clashes++;
    seen.add(content).add(row.group);
  });
  if (clashes > clashShare * (rows.length - repeats.size)) return false;
  table.rows = only(rows, (row) => !repeats.has(row));
  table.addRemarks(
    repeats.size > 0 && `Left out ${counted(repeats.size, 'exact repeat')} of other rows.`,
  );
  return true;
}

/** A contract may have one line for each machine, so equal lines in a run get different digests. */
export function digester(): (line: string) => number {
  let before = '';
  let digest = 0;
  return (line) => {
    digest = crc32(line, line === before ? digest : 0);
    before = line;
    return digest;
  };
}
