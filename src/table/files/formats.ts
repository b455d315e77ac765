/** Tells what a file is from its bytes, because exports often carry the wrong extension. */
import { fileError } from '../file-error.js';

export type Format = 'text' | 'json' | 'zip' | 'gzip';

const EXPORT = 'Export the table as CSV';
const UNPACK = 'Unpack it first';

/** Each pattern is tried on the first bytes, read as Latin-1. */
const BINARY: [mark: RegExp, what: string, mend: string][] = [
  [
    /^\xd0\xcf.\xe0\xa1\xb1/,
    'an old (.xls) or password-protected workbook',
    'Save it as .xlsx or CSV',
  ],
  [/^%PDF-/, 'a PDF document', EXPORT],
  [/^PAR1[^ -~]/, 'a Parquet file', EXPORT],
  [/^ARROW1[^ -~]/, 'an Arrow or Feather file', EXPORT],
  [/^SQLite format 3/, 'an SQLite database', EXPORT],
  [/^\x89HDF/, 'an HDF5 file', EXPORT],
  [/^\x89PNG|^\xff\xd8\xff/, 'a picture', EXPORT],
  [/^7z\xbc\xaf/, 'a 7-Zip archive', UNPACK],
  [/^Rar![^ -~]/, 'a RAR archive', UNPACK],
  [/^BZh\d1AY/, 'compressed with bzip2', UNPACK],
  [/^\xfd7zXZ/, 'compressed with xz', UNPACK],
  [/^\(\xb5\/\xfd/, 'compressed with Zstandard', UNPACK],
  [/^.{256}[^ -~]ustar/s, 'a tar archive', UNPACK],
];
const HEAD_BYTES = 4096;

/** Refuses, by its name, any format that cannot be read. */
export function detectFormat(bytes: Buffer): Format {
  const start = bytes.toString('hex', 0, 4);
  if (start === '504b0304' || start === '504b0506') return 'zip';
  if (start.startsWith('1f8b')) return 'gzip';
  const head = bytes.toString('latin1', 0, HEAD_BYTES);
  const binary = BINARY.find(([mark]) => mark.test(head));
  if (binary) throw fileError(`The file is ${binary[1]}. ${binary[2]}.`);

  const text = asciiOf(head);
  if (/^\s*<(!doctype html|html|table)[\s>]/im.test(text)) {
    throw fileError('The file is a web page (HTML). Open it in a spreadsheet, and save it as CSV.');
  }
  if (/^\s*<\?xml/.test(text)) throw fileError(`The file is XML. ${EXPORT}.`);
  const tail = asciiOf(bytes.subarray(-100).toString('latin1'));
  return /^\s*(\{\s*"|\[\s*[[{"\d])/.test(text) && /[\]}]\s*$/.test(tail) ? 'json' : 'text';
}

/** Drops byte-order marks and the zero bytes of UTF-16, with all else that is not ASCII. */
function asciiOf(text: string): string {
  return text.replace(/[^\s -~]/g, '');
}
