/** Opens a user's file as delimited text. Exports often have the wrong extension, so the bytes decide. */
import { sum } from '../../core/numbers.js';
import { badInput, fieldProblem } from '../../errors.js';
import { limits } from '../../limits.js';
import { tooLarge } from '../file-error.js';
import type { FileOptions } from '../options.js';
import { toCsv } from './csv.js';
import { guessEncodings, toUtf8 } from './decode.js';
import { readRecords } from './json.js';
import { isPacked, onlyTable, unpack } from './unpack.js';
import { bytesToRead, readSheet } from './workbook.js';

export interface OpenTable {
  bytes: Buffer;
  /** The options that the file's format fixes, whatever the flags say. */
  settled?: Pick<FileOptions, 'sheet' | 'encoding' | 'delimiter'>;
  /** The names of a workbook's sheets. */
  sheets?: string[];
}

/** Formats that are refused by name, with a pattern for their first bytes read as Latin-1. */
const UNREAD = {
  'an old (.xls) or password-protected workbook': /^\xd0\xcf.\xe0\xa1\xb1/,
  'a PDF document': /^%PDF-/,
  'a Parquet file': /^PAR1[^ -~]/,
  'an Arrow or Feather file': /^ARROW1[^ -~]/,
  'an SQLite database': /^SQLite format 3/,
  'an HDF5 file': /^\x89HDF/,
  'a picture': /^\x89PNG|^\xff\xd8\xff/,
  'a 7-Zip, RAR or tar archive': /^(7z\xbc\xaf|Rar![^ -~]|.{256}[^ -~]ustar)/s,
  'packed with bzip2, xz or Zstandard': /^(BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd)/,
  'a web page (HTML)': /^\s*<(!doctype html|html|table)[\s>]/im,
  XML: /^\s*<\?xml/,
};
/** Two layers are enough for a workbook in an archive. */
const MAX_LAYERS = 2;
const CSV = { encoding: 'utf-8', delimiter: ',' };

export async function openTable(bytes: Buffer, options: FileOptions): Promise<OpenTable> {
  const { maxBytes = limits.fileBytes } = options;
  for (let layer = 0; isPacked(bytes); layer++) {
    if (layer === MAX_LAYERS) throw badInput('The file is packed many times. Unpack it first.');
    const files = await unpack(bytes, maxBytes);
    if (files['xl/workbook.xml']) {
      if (sum(Object.values(files).map(bytesToRead)) > maxBytes) throw tooLarge(maxBytes);
      const { sheet, data, sheets } = await readSheet(bytes, options);
      return { bytes: toCsv(data), settled: { sheet, ...CSV }, sheets };
    }
    bytes = onlyTable(files);
  }
  const head = bytes.toString('latin1', 0, 4096);
  const [other] =
    Object.entries(UNREAD).find(([, mark]) => mark.test(head) || mark.test(asciiOf(head))) ?? [];
  if (other) throw badInput(`The file is ${other}. Unpack or save its table as CSV or .xlsx.`);
  if (options.sheet !== undefined) {
    throw fieldProblem(
      '/sheet',
      'The file is not an Excel workbook, so it has no sheets. Leave out --sheet.',
    );
  }
  if (bytes.length > maxBytes) throw tooLarge(maxBytes);
  const tail = asciiOf(bytes.subarray(-100).toString('latin1'));
  if (!/^\s*(\{\s*"|\[\s*[[{"\d])/.test(asciiOf(head)) || !/[\]}]\s*$/.test(tail)) return { bytes };
  const text = toUtf8(bytes, guessEncodings(bytes, options.encoding)[0]!).toString();
  return { bytes: toCsv(readRecords(text, maxBytes)), settled: CSV };
}

/** Drops byte-order marks and the zero bytes of UTF-16, with all else that is not ASCII. */
function asciiOf(text: string): string {
  return text.replace(/[^\s -~]/g, '');
}
