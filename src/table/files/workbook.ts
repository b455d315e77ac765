/** Reads one sheet of an Excel workbook. */
import { sum } from '../../core/numbers.js';
import { badInput, fieldProblem } from '../../errors.js';
import { quote, quoteSome, tooLarge } from '../file-error.js';
import { matchingColumns, normalName } from '../header/names.js';
import type { FileOptions } from '../options.js';
import { HOUR_MS, SERIAL_EPOCH } from '../time/dates.js';
import { HEAD_ROWS } from './csv.js';
import type { Files } from './unpack.js';

type Sheet = { sheet: string; data: unknown[][] };
type Chosen = Sheet & { sheets: string[] };

/** Excel keeps a time of day or a length of time as a date just after one of its two epochs. */
const EPOCHS = [Date.UTC(1904, 0, 1), SERIAL_EPOCH];
const LAST_LENGTH = Date.UTC(1910, 0, 1);
/** An empty cell between filled ones takes no room in the file, but this much once it is read. */
const CELL_BYTES = 8;

export async function readSheet(
  files: Files,
  options: FileOptions,
  maxBytes: number,
): Promise<Chosen> {
  if (sum(Object.values(files).map(bytesToRead)) > maxBytes) throw tooLarge(maxBytes);
  const { zipSync } = await import('fflate');
  const { default: readWorkbook } = await import('read-excel-file/universal');
  // LibreOffice marks the 1904 calendar with "true", and the library knows only Excel's "1".
  const index = files['xl/workbook.xml']!.toString().replace(/date1904=.true./, 'date1904="1"');
  const packed = zipSync({ ...files, 'xl/workbook.xml': Buffer.from(index) }, { level: 0 });
  const all: Sheet[] = await readWorkbook(new Uint8Array(packed).buffer).catch(() => {
    throw badInput('The workbook cannot be read. Save it again as .xlsx, or as CSV.');
  });
  const { sheet, data } = chooseSheet(all, options.column ?? options.end, options.sheet);
  const holdsDates = (at: number): boolean =>
    data.some(({ [at]: cell }) => cell instanceof Date && cell.getTime() >= LAST_LENGTH);
  const dated = data[0]?.map((_, at) => holdsDates(at)) ?? [];
  const written = data.map((row) =>
    row.map((cell, at) => (cell instanceof Date ? timeText(cell, dated[at]) : cell)),
  );
  return { sheet, data: written, sheets: all.map((each) => each.sheet) };
}

/** The sheet that was asked for, or the only one with the column, or with no column the longest. */
function chooseSheet(sheets: readonly Sheet[], column?: string, chosen?: string): Sheet {
  const list = (some: readonly Sheet[]): string => quoteSome(some.map(({ sheet }) => sheet));
  if (chosen !== undefined) {
    const named = sheets.find(({ sheet }) => normalName(sheet) === normalName(chosen));
    const found = named ?? sheets[Number(chosen) - 1];
    if (found) return found;
    throw fieldProblem(
      '/sheet',
      `There is no sheet ${quote(chosen)}. The sheets are ${list(sheets)}.`,
    );
  }
  const filled = sheets.filter(({ data }) => data.length > 0);
  if (filled.length === 0) throw badInput('The workbook is empty.');
  if (column === undefined) return filled.reduce((a, b) => (b.data.length > a.data.length ? b : a));
  const names = (row: unknown[]): string[] => row.filter((cell) => typeof cell === 'string');
  const hasColumn = (row: unknown[]): boolean => matchingColumns(names(row), column).length > 0;
  const holding = filled.filter(({ data }) => data.slice(0, HEAD_ROWS).some(hasColumn));
  const candidates = holding.length > 0 ? holding : filled;
  if (candidates.length === 1) return candidates[0]!;
  throw fieldProblem(
    '/sheet',
    `The workbook has the sheets ${list(candidates)}. Choose one with --sheet.`,
  );
}

function timeText(date: Date, isAmongDates?: boolean): string {
  // Fractions of a day land a millisecond beside the second that was typed.
  const time = Math.round(date.getTime() / 10) * 10;
  const iso = new Date(time).toISOString().replace(/(\.000)?Z$/, '');
  const epoch = !isAmongDates && EPOCHS.find((start) => time >= start);
  return epoch ? `${Math.floor((time - epoch) / HOUR_MS)}${iso.slice(13)}` : iso.replace('T', ' ');
}

/** The memory for the cells in the rectangle from A1 that holds all of a sheet's XML. */
function bytesToRead(xml: Buffer): number {
  let rows = 0;
  let columns = 1;
  const addresses = xml.toString('latin1').matchAll(/\sr=["']([A-Z]*)(\d+)["'][^<>/]*>/g);
  for (const [, letters = '', row] of addresses) {
    const column = letters.split('').reduce((sum, each) => 26 * sum + parseInt(each, 36) - 9, 0);
    rows = Math.max(rows, Number(row));
    columns = Math.max(columns, column);
  }
  return rows * columns * CELL_BYTES;
}
