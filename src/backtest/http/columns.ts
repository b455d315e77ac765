/** Lists the columns of a file, so that a user can choose among them. */
import type { FileColumns } from '../../../schemas/index.js';
import { mostly } from '../../core/lists.js';
import { isDuration } from '../../table/cells/durations.js';
import { isMissing, isNumber } from '../../table/cells/numbers.js';
import { openFile } from '../../table/files/open.js';
import { describeColumns } from '../../table/header/column.js';
import { findHeader } from '../../table/header/header.js';
import type { FileOptions } from '../../table/options.js';
import { findStamp, holdsDates } from '../../table/time/find.js';

const CELLS_SHOWN = 5;

export async function listColumns(file: Buffer, options: FileOptions = {}): Promise<FileColumns> {
  const source = await openFile(file, options);
  const header = findHeader(source);
  const all = describeColumns(header);
  const { date, part, day } = findStamp(all) ?? {};
  const columns = all.flatMap((column) => {
    const { name, index, sample: cells } = column;
    if (name === '' && cells.length === 0) return [];
    const filled = cells.filter((cell) => !isMissing(cell));
    const isNumbers = mostly(filled, (cell) => isNumber(cell) || isDuration(cell));
    const kind =
      [date, part, day].includes(column) || holdsDates(column)
        ? 'times'
        : isNumbers
          ? 'numbers'
          : 'labels';
    const isUnique = name !== '' && header.names.indexOf(name) === header.names.lastIndexOf(name);
    return [
      { name: isUnique ? name : `${index + 1}`, cells: cells.slice(0, CELLS_SHOWN), kind } as const,
    ];
  });
  return { sheets: source.sheets ?? [], sheet: source.sheet ?? null, columns };
}
