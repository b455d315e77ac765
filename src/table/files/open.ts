/** Opens a user's file as delimited text. Exports often have the wrong extension, so the bytes decide. */
import { badInput, fieldProblem } from '../../errors.js';
import { limits } from '../../limits.js';
import { tooLarge } from '../file-error.js';
import type { FileOptions } from '../options.js';
import { toCsv } from './csv.js';
import { readRecords } from './json.js';
import { decode, type Source } from './text.js';
import { isPacked, onlyTable, unpack } from './unpack.js';
import { readSheet } from './workbook.js';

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
const HEAD_LENGTH = 4096;

export async function openFile(bytes: Buffer, options: FileOptions): Promise<Source> {
  const { maxBytes = limits.fileBytes } = options;
  for (let layer = 0; isPacked(bytes); layer++) {
    if (layer === MAX_LAYERS) throw badInput('The file is packed many times. Unpack it first.');
    const files = await unpack(bytes, maxBytes);
    if (files['xl/workbook.xml']) {
      const { data, ...names } = await readSheet(files, options, maxBytes);
      return { text: toCsv(data), encoding: 'UTF-8', delimiter: ',', ...names };
    }
    bytes = onlyTable(files);
  }
  if (bytes.length > maxBytes) throw tooLarge(maxBytes);
  assertReadable(bytes.toString('latin1', 0, HEAD_LENGTH));
  if (options.sheet !== undefined) {
    throw fieldProblem(
      '/sheet',
      'The file is not an Excel workbook, so it has no sheets. Leave out --sheet.',
    );
  }
  const source = decode(bytes, options.encoding);
  const { text } = source;
  assertReadable(text.slice(0, HEAD_LENGTH));
  const isJson = /^\s*(\{\s*"|\[\s*[[{"\d])/.test(text) && /[\]}]$/.test(text.trimEnd());
  if (!isJson) return { ...source, delimiter: options.delimiter };
  return { ...source, text: toCsv(readRecords(text, maxBytes)), delimiter: ',' };
}

function assertReadable(head: string): void {
  const [format] = Object.entries(UNREAD).find(([, mark]) => mark.test(head)) ?? [];
  if (format) throw badInput(`The file is ${format}. Unpack or save its table as CSV or .xlsx.`);
}
