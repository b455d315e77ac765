/** Opens zip and gzip files, and never unpacks more than a given number of bytes. */
import { crc32, gunzipSync } from 'node:zlib';
import { badInput, Problem } from '../../errors.js';
import { quoteSome, tooLarge } from '../file-error.js';

export type Files = Record<string, Buffer>;

/** What archivers and operating systems add beside the table. */
const CLUTTER = /\/$|^__MACOSX\/|(^|\/)(\.|(readme|licen[cs]e)[^/]*$)/i;
/** The signature of an entry in a zip file's central directory. */
const DIRECTORY_ENTRY = 'PK\x01\x02';
const DOCUMENTS = {
  'xl/workbook.bin': 'a binary Excel workbook (.xlsb)',
  'content.xml': 'an OpenDocument file (.ods)',
  'Index/Document.iwa': 'a Numbers document',
  'word/document.xml': 'a Word document',
};

export function isPacked(bytes: Buffer): boolean {
  return /^(1f8b|504b0304|504b0506)/.test(bytes.toString('hex', 0, 4));
}

export async function unpack(bytes: Buffer, maxBytes: number): Promise<Files> {
  try {
    if (bytes[0] === 0x1f) return { table: gunzipSync(bytes, { maxOutputLength: maxBytes }) };
    return await unzip(bytes, maxBytes);
  } catch (cause) {
    if (cause instanceof Problem) throw cause;
    if ((cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(maxBytes);
    throw badInput(
      'The archive or spreadsheet is damaged, cut short or encrypted. Fetch it again, or unpack it yourself.',
    );
  }
}

export function onlyTable(files: Files): Buffer {
  const [, what] = Object.entries(DOCUMENTS).find(([entry]) => entry in files) ?? [];
  if (what) throw badInput(`The file is ${what}. Save the table as .xlsx or CSV.`);
  const names = Object.keys(files).filter((name) => !CLUTTER.test(name));
  const tables = names.filter(
    (name) => names.length === 1 || /\.([ct]sv|xlsx|jsonl?)$/i.test(name),
  );
  if (tables.length === 1) return files[tables[0]!]!;
  if (names.length === 0) throw badInput('The zip file holds no table.');
  throw badInput(
    `The zip file holds ${names.length} files: ${quoteSome(names)}. Unpack it, and give one of them.`,
  );
}

async function unzip(bytes: Buffer, maxBytes: number): Promise<Files> {
  const { unzipSync } = await import('fflate');
  let total = 0;
  // fflate unpacks no more than the sizes that the zip file declares.
  const files = unzipSync(bytes, {
    filter({ size, originalSize }) {
      total += Math.max(size, originalSize);
      return total <= maxBytes;
    },
  });
  if (total > maxBytes) throw tooLarge(maxBytes);
  // fflate ignores the checksums in the zip's directory, so a changed digit would pass as data.
  const checksums = new Set<number>();
  for (
    let at = bytes.indexOf(DIRECTORY_ENTRY);
    at >= 0;
    at = bytes.indexOf(DIRECTORY_ENTRY, at + 1)
  ) {
    if (at + 20 <= bytes.length) checksums.add(bytes.readUInt32LE(at + 16));
  }
  for (const [name, file] of Object.entries(files)) {
    if (!checksums.has(crc32(file))) throw new Error('A checksum is wrong.');
    files[name] = Buffer.from(file.buffer, file.byteOffset, file.length);
  }
  return files as Files;
}
