/** Decodes bytes as text. Only names depend on the code page, so the header can tell which it is. */
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { memoize } from '../../core/lists.js';
import { fieldProblem } from '../../errors.js';

const MARKS = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', fffe: 'utf-16le', feff: 'utf-16be' };
const WINDOWS_PAGES = [1252, 1250, 1251, 1253, 1254].map((page) => `windows-${page}`);
const CODE_PAGES = [...WINDOWS_PAGES, 'shift_jis', 'gbk', 'macintosh', 'cp850'];
export const HEAD_BYTES = 256 * 1024;

/** The encodings that the bytes may be in, likeliest first. */
export function guessEncodings(bytes: Buffer, chosen?: string): string[] {
  if (chosen !== undefined) {
    if (iconv.encodingExists(chosen)) return [chosen];
    throw fieldProblem(
      '/encoding',
      `--encoding ${String(chosen)} is unknown. Try utf-8, utf-16le or windows-1252.`,
    );
  }
  const start = bytes.toString('hex', 0, 4);
  const marked = Object.entries(MARKS).find(([hex]) => start.startsWith(hex));
  if (marked) return [marked[1]];
  // Without a mark, UTF-16 shows by the zero byte beside each digit and Latin letter.
  const head = bytes.subarray(0, 1000);
  if (head.filter((byte) => byte === 0).length > head.length / 5) {
    return head.indexOf(0) % 2 ? ['utf-16le', 'utf-16be'] : ['utf-16be', 'utf-16le'];
  }
  if (isUtf8(bytes)) return ['utf-8'];
  // Latin words have an accented letter here and there, and Cyrillic ones have no other kind.
  const runs = bytes.toString('latin1', 0, HEAD_BYTES).match(/[\xc0-\xff]+/g) ?? [];
  const isCyrillic = runs.filter((run) => run.length > 3).length > runs.length / 2;
  return isCyrillic ? ['windows-1251', ...CODE_PAGES] : CODE_PAGES;
}

/** Drops byte-order marks, also those in the middle of joined files, and the end mark of DOS. */
export function toUtf8(bytes: Buffer, encoding: string): Buffer {
  // Most files need no copy, which matters when they are large.
  if (encoding === 'utf-8' && !bytes.includes('\ufeff', 1) && !bytes.includes(0x1a)) {
    return bytes.subarray(bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0);
  }
  const text = encoding === 'windows-1252' ? decodeMixed(bytes) : iconv.decode(bytes, encoding);
  return Buffer.from(text.replaceAll('\ufeff', '').replaceAll('\x1a', ''));
}

/** A file that two programs wrote to has UTF-8 among its Windows letters, and both mean one name. */
function decodeMixed(bytes: Buffer): string {
  const decodeRun = memoize((run) => {
    const letters = Buffer.from(run, 'latin1');
    return isUtf8(letters) ? letters.toString() : iconv.decode(letters, 'windows-1252');
  });
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, decodeRun);
}
