/** Opens a user's file, packed or not, and gives one table as delimited text. */
import { limits } from '../../limits.js';
import { type FileOptions, requireKeyColumn } from '../options.js';
import { detectFormat } from './formats.js';
import { assertUndamaged, gunzip, listZipEntries, unzipTable } from './unpack.js';
import { chooseSheet, readSheets, toCsv } from './workbook.js';

export interface OpenTable {
  bytes: Buffer;
  /** The options that the file's format fixes, whatever the flags say. */
  settled?: Required<Pick<FileOptions, 'sheet' | 'encoding' | 'delimiter'>>;
}

const OTHER_ZIPS: [entry: string, what: string][] = [
  ['xl/workbook.bin', 'a binary Excel workbook (.xlsb)'],
  ['content.xml', 'an OpenDocument file (.ods)'],
  ['Index/Document.iwa', 'a Numbers document'],
  ['word/document.xml', 'a Word document'],
];
/** Two layers are enough for a workbook in an archive. */
const MAX_LAYERS = 2;

export async function openTable(
  file: Buffer,
  options: FileOptions,
  maxBytes: number = limits.fileBytes,
): Promise<OpenTable> {
  let bytes = file;
  for (let layer = 0; detectFormat(bytes) !== 'text'; layer++) {
    if (layer === MAX_LAYERS) throw new Error('The file is packed many times. Unpack it first.');
    if (detectFormat(bytes) === 'gzip') {
      bytes = gunzip(bytes, maxBytes);
      continue;
    }
    const entries = await listZipEntries(bytes, maxBytes);
    if (entries.includes('xl/workbook.xml')) return openWorkbook(bytes, options);
    const other = OTHER_ZIPS.find(([entry]) => entries.includes(entry));
    if (other) throw new Error(`The file is ${other[1]}. Save the table as .xlsx or CSV.`);
    bytes = await unzipTable(bytes, entries);
  }
  if (options.sheet !== undefined) {
    throw new Error('The file is not an Excel workbook, so it has no sheets. Leave out --sheet.');
  }
  return { bytes };
}

async function openWorkbook(bytes: Buffer, options: FileOptions): Promise<OpenTable> {
  await assertUndamaged(bytes);
  const chosen = chooseSheet(await readSheets(bytes), requireKeyColumn(options), options.sheet);
  return {
    bytes: toCsv(chosen),
    settled: { sheet: chosen.sheet, encoding: 'utf-8', delimiter: ',' },
  };
}
