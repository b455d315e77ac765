/** Turns one sheet of an Excel workbook into CSV, so that every table is read by the same rules. */
import { fileError, quote, quoteSome, tooLarge } from '../file-error.js';
import { matchingColumns, normalName } from '../header/names.js';
import { SERIAL_EPOCH } from '../time/dates.js';
import { unzipAll } from './unpack.js';

export interface Sheet {
  sheet: string;
  data: unknown[][];
}

/** Excel keeps a time of day or a length of time as a date just after one of its two epochs. */
const EPOCHS = [Date.UTC(1904, 0, 1), SERIAL_EPOCH];
const LAST_LENGTH = Date.UTC(1910, 0, 1);
const HEAD_ROWS = 100;

/** An empty cell between filled ones takes no room in the file, but this much once it is read. */
const CELL_BYTES = 8;

export async function readSheets(bytes: Buffer, maxBytes: number): Promise<Sheet[]> {
  const cells = Object.values(await unzipAll(bytes)).reduce(
    (total, xml) => total + countCells(xml),
    0,
  );
  if (cells * CELL_BYTES > maxBytes) throw tooLarge(maxBytes);
  // This build unpacks by the sizes that the zip file declares. The one for Node has no bound.
  const { default: readWorkbook } = await import('read-excel-file/universal');
  try {
    return await readWorkbook(new Uint8Array(bytes).buffer);
  } catch (cause) {
    throw fileError('The workbook cannot be read. Save it again as .xlsx, or as CSV.', { cause });
  }
}

/** The sheet that was asked for, or the only one with the column, or with no column the longest. */
export function chooseSheet(sheets: readonly Sheet[], column?: string, chosen?: string): Sheet {
  const list = (some: readonly Sheet[]): string => quoteSome(some.map(({ sheet }) => sheet));
  if (chosen !== undefined) {
    const named = sheets.find(({ sheet }) => normalName(sheet) === normalName(chosen));
    const found = named ?? sheets[Number(chosen) - 1];
    if (found) return found;
    throw fileError(`There is no sheet ${quote(chosen)}. The sheets are ${list(sheets)}.`);
  }
  const filled = sheets.filter(({ data }) => data.length > 0);
  if (filled.length === 0) throw fileError('The workbook is empty.');
  if (column === undefined) return filled.reduce((a, b) => (b.data.length > a.data.length ? b : a));
  const holding = filled.filter(({ data }) =>
    data.slice(0, HEAD_ROWS).some((row) => {
      const names = row.map((cell) => (typeof cell === 'string' ? cell : ''));
      return matchingColumns(names, column).length > 0;
    }),
  );
  const candidates = holding.length > 0 ? holding : filled;
  if (candidates.length === 1) return candidates[0]!;
  throw fileError(`The workbook has the sheets ${list(candidates)}. Choose one with --sheet.`);
}

/** Writes one line for each row, so that messages give the row numbers that Excel shows. */
export function toCsv(data: readonly unknown[][]): Buffer {
  const latest: number[] = [];
  for (const row of data) {
    row.forEach((cell, at) => {
      if (cell instanceof Date) latest[at] = Math.max(latest[at] ?? -Infinity, cell.getTime());
    });
  }
  const textOf = (cell: unknown, at: number): string => {
    if (cell instanceof Date) return timeText(cell.getTime(), latest[at]!);
    if (typeof cell === 'number' || typeof cell === 'boolean') return String(cell);
    if (typeof cell !== 'string') return '';
    return `"${cell.replaceAll('"', '""').replace(/[\r\n]+/g, ' ')}"`;
  };
  return Buffer.from(data.map((row) => row.map(textOf).join(',')).join('\n'));
}

function timeText(time: number, latestInColumn: number): string {
  // Fractions of a day land a millisecond beside the second that was typed.
  const rounded = Math.round(time / 10) * 10;
  const iso = new Date(rounded).toISOString().replace(/(\.000)?Z$/, '');
  const epoch = latestInColumn < LAST_LENGTH && EPOCHS.find((start) => rounded >= start);
  if (epoch) return `${Math.floor((rounded - epoch) / 3_600_000)}${iso.slice(13)}`;
  return iso.replace('T', ' ');
}

/** The cells in the rectangle from A1 that holds all the rows and filled cells of a sheet's XML. */
function countCells(xml: Uint8Array): number {
  let [rows, columns] = [0, 1];
  const text = Buffer.from(xml.buffer, xml.byteOffset, xml.length).toString('latin1');
  for (const [, letters = '', row] of text.matchAll(/\sr=["']([A-Z]*)(\d+)["'][^<>/]*>/g)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(
      columns,
      letters.split('').reduce((sum, each) => 26 * sum + parseInt(each, 36) - 9, 0),
    );
  }
  return rows * columns;
}
