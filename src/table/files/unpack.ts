/** Opens zip and gzip files, and never unpacks more than a given number of bytes. */
import { crc32, gunzipSync } from 'node:zlib';
import { fileError, quoteSome, tooLarge } from '../file-error.js';

/** What archivers and operating systems add beside the table. */
const CLUTTER = /\/$|^__MACOSX\/|(^|\/)(\.|(readme|licen[cs]e)[^/]*$)/i;
const TABLE = /\.(csv|tsv|xlsx|jsonl?)$/i;
const DIRECTORY_ENTRY = Buffer.from('504b0102', 'hex');
const CHECKSUM_OFFSET = 16;

export function gunzip(bytes: Buffer, maxBytes: number): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: maxBytes });
  } catch (cause) {
    throw cause instanceof RangeError ? tooLarge(maxBytes) : damaged(cause);
  }
}

/** The names in a zip file. fflate unpacks no more than the sizes that are checked here. */
export async function listZipEntries(bytes: Buffer, maxBytes: number): Promise<string[]> {
  const names: string[] = [];
  let total = 0;
  await unzip(bytes, (name, size) => {
    names.push(name);
    total += size;
    return false;
  });
  if (total > maxBytes) throw tooLarge(maxBytes);
  return names;
}

export async function unzipTable(bytes: Buffer, entries: readonly string[]): Promise<Buffer> {
  const files = entries.filter((name) => !CLUTTER.test(name));
  const tables = files.length > 1 ? files.filter((name) => TABLE.test(name)) : files;
  if (files.length === 0) throw fileError('The zip file holds no table.');
  if (tables.length !== 1) {
    throw fileError(
      `The zip file holds ${files.length} files: ${quoteSome(files)}. Unpack it, and give one of them.`,
    );
  }
  const table = (await unzip(bytes, (name) => name === tables[0]))[tables[0]!]!;
  return Buffer.from(table.buffer, table.byteOffset, table.length);
}

export function unzipAll(bytes: Buffer): Promise<Record<string, Uint8Array>> {
  return unzip(bytes, () => true);
}

async function unzip(
  bytes: Buffer,
  isWanted: (name: string, size: number) => boolean,
): Promise<Record<string, Uint8Array>> {
  const { unzipSync } = await import('fflate');
  try {
    const files = unzipSync(bytes, {
      filter: ({ name, size, originalSize }) => isWanted(name, Math.max(size, originalSize)),
    });
    const recorded = checksumsIn(bytes);
    if (Object.values(files).every((file) => recorded.has(crc32(file)))) return files;
    throw new Error('A checksum is wrong.');
  } catch (cause) {
    throw damaged(cause);
  }
}

/** The checksums in a zip's directory. fflate ignores them, so a changed digit would pass as data. */
function checksumsIn(bytes: Buffer): Set<number> {
  const checksums = new Set<number>();
  for (let at = -1; (at = bytes.indexOf(DIRECTORY_ENTRY, at + 1)) >= 0;) {
    const offset = at + CHECKSUM_OFFSET;
    if (offset + 4 <= bytes.length) checksums.add(bytes.readUInt32LE(offset));
  }
  return checksums;
}

function damaged(cause: unknown): Error {
  return fileError(
    'The archive or spreadsheet is damaged, cut short or encrypted. Fetch it again, or unpack it yourself.',
    { cause },
  );
}
