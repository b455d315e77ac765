/** Opens a user's file, packed or not, and gives one table as delimited text. */
import { limits } from '../../limits.js';
import { fileError, tooLarge } from '../file-error.js';
import type { FileOptions } from '../options.js';
import { guessEncodings, toUtf8 } from './decode.js';
import { detectFormat } from './formats.js';
import { readRecords } from './json.js';
import { gunzip, listZipEntries, unzipTable } from './unpack.js';
import { chooseSheet, readSheets, toCsv } from './workbook.js';

export interface OpenTable {
  bytes: Buffer;
  /** The options that the file's format fixes, whatever the flags say. */
  settled?: Pick<FileOptions, 'sheet' | 'encoding' | 'delimiter'>;
  /** The names of a workbook's sheets. */
  sheets?: string[];
}

const OTHER_ZIPS: [entry: string, what: string][] = [
  ['xl/workbook.bin', 'a binary Excel workbook (.xlsb)'],
  ['content.xml', 'an OpenDocument file (.ods)'],
  ['Index/Document.iwa', 'a Numbers document'],
  ['word/document.xml', 'a Word document'],
];
/** Two layers are enough for a workbook in an archive. */
const MAX_LAYERS = 2;
const CSV = { encoding: 'utf-8', delimiter: ',' };

export async function openTable(
  file: Buffer,
  options: FileOptions,
  maxBytes: number = limits.fileBytes,
): Promise<OpenTable> {
  let bytes = file;
  for (let layer = 0; ['zip', 'gzip'].includes(detectFormat(bytes)); layer++) {
    if (layer === MAX_LAYERS) throw fileError('The file is packed many times. Unpack it first.');
    if (detectFormat(bytes) === 'gzip') {
      bytes = gunzip(bytes, maxBytes);
      continue;
    }
    const entries = await listZipEntries(bytes, maxBytes);
    if (entries.includes('xl/workbook.xml')) return openWorkbook(bytes, options, maxBytes);
    const other = OTHER_ZIPS.find(([entry]) => entries.includes(entry));
    if (other) throw fileError(`The file is ${other[1]}. Save the table as .xlsx or CSV.`);
    bytes = await unzipTable(bytes, entries);
  }
  if (options.sheet !== undefined) {
    throw fileError('The file is not an Excel workbook, so it has no sheets. Leave out --sheet.');
  }
  if (bytes.length > maxBytes) throw tooLarge(maxBytes);
  if (detectFormat(bytes) === 'text') return { bytes };
  const text = toUtf8(bytes, guessEncodings(bytes, options.encoding)[0]!).toString();
  return { bytes: toCsv(readRecords(text, maxBytes)), settled: CSV };
}

async function openWorkbook(
  bytes: Buffer,
  options: FileOptions,
  maxBytes: number,
): Promise<OpenTable> {
  const sheets = await readSheets(bytes, maxBytes);
  const { sheet, data } = chooseSheet(sheets, options.column ?? options.end, options.sheet);
  return {
    bytes: toCsv(data),
    settled: { sheet, ...CSV },
    sheets: sheets.map((each) => each.sheet),
  };
}
