/** Lists the columns of a file, so that a user can choose among them. */
import type { FileColumns } from '../../../schemas/index.js';
import { mostly } from '../../core/lists.js';
import { fieldProblem } from '../../errors.js';
import { isDuration } from '../../table/cells/durations.js';
import { isMissing, isNumber } from '../../table/cells/numbers.js';
import { eachRow } from '../../table/files/csv.js';
import { openFile } from '../../table/files/open.js';
import type { Source } from '../../table/files/text.js';
import { describeColumns } from '../../table/header/column.js';
import { findHeader, type Header } from '../../table/header/header.js';
import type { FileOptions } from '../../table/options.js';
import { readSeries } from '../../table/series/series.js';
import { findStamp, holdsDates } from '../../table/time/find.js';
import type { Progress } from '../../terminal.js';

const CELLS_SHOWN = 5;

/** With `options.column`, the answer also has that column's values, up to `maxValues`. */
export async function listColumns(
  file: Buffer,
  options: FileOptions = {},
  maxValues = Infinity,
  onProgress?: Progress,
): Promise<FileColumns> {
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
  const { sheets = [], sheet = null } = source;
  const listed = { sheets, sheet, columns: [...columns, ...listEntities(source, header)] };
  if (options.column === undefined) return listed;
  return { ...listed, series: readColumn(source, options, maxValues, onProgress) };
}

/** A backtest names an entity of Home Assistant's history as if it were a column. */
function listEntities({ text }: Source, header: Header): FileColumns['columns'] {
  const [idAt, stateAt] = [header.names.indexOf('entity_id'), header.names.indexOf('state')];
  if (idAt < 0 || stateAt < 0) return [];
  const states = new Map<string, string[]>();
  eachRow(text, header.delimiter, ({ [idAt]: id, [stateAt]: state = '' }, line) => {
    if (line <= header.line || !id || !isNumber(state)) return;
    const cells = states.get(id) ?? [];
    if (cells.length < CELLS_SHOWN) states.set(id, [...cells, state]);
  });
  return Array.from(states, ([name, cells]) => ({ name, cells, kind: 'numbers' }));
}

/** Reads one column as a backtest would, for a client that sends its values to a session. */
function readColumn(
  source: Source,
  options: FileOptions,
  maxValues: number,
  onProgress?: Progress,
): FileColumns['series'] {
  const { observations, file } = readSeries(source, options, onProgress);
  if (observations.length > maxValues) {
    const detail = `The column has over ${maxValues} values (historyRows). Keep fewer rows with --where.`;
    throw fieldProblem('/where', detail);
  }
  return { values: observations.map(({ value }) => value), summary: file.remarks.join(' ') };
}
