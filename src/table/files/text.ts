/** Turns a file's bytes into text. */
import chardet from 'chardet';
import iconv from 'iconv-lite';
import { badInput, fieldProblem } from '../../errors.js';
import { quote } from '../file-error.js';

export interface Source {
  /** Its lines end in a line feed. */
  text: string;
  encoding: string;
  /** Set if the user or the file's format fixes it. */
  delimiter?: string;
  /** The sheet that was read, and all of a workbook's sheets. */
  sheet?: string;
  sheets?: string[];
  remark?: string | false;
}

const PADDING = ['\ufeff', '\0', '\x1a'];
const SAMPLE_BYTES = 4096;

export function decode(bytes: Buffer, chosen?: string): Source {
  if (bytes.length === 0) throw badInput('The file is empty.');
  const encoding = chosen ?? String(chardet.detect(accentedSample(bytes)));
  if (!iconv.encodingExists(encoding)) {
    const detail = `The encoding ${quote(String(encoding))} is unknown. Set --encoding, such as utf-8 or windows-1252.`;
    throw fieldProblem('/encoding', detail);
  }
  // Files that were joined have byte-order marks inside, and old programs pad with NUL or Ctrl-Z.
  const text = PADDING.reduce(
    (rest, mark) => rest.replaceAll(mark, ''),
    iconv.decode(bytes, encoding),
  );
  const isGuess = !chosen && !/^(utf|ascii)/i.test(encoding);
  return {
    text: text.replace(/\r\n?/g, '\n'),
    encoding,
    remark: isGuess && `The text was read as ${encoding}. If names look wrong, set --encoding.`,
  };
}

/**
 * The lines from the first accented letter on. A table may have just one, such as the "€" in its
 * header, and chardet needs to see four to be sure of UTF-8, so the lines are repeated.
 */
function accentedSample(bytes: Buffer): Buffer {
  const first = Math.max(
    0,
    bytes.findIndex((byte) => byte > 0x7f),
  );
  const from = bytes.lastIndexOf('\n', first) + 1;
  const to = bytes.indexOf('\n', first + SAMPLE_BYTES);
  return Buffer.alloc(8 * SAMPLE_BYTES, bytes.subarray(from, to < 0 ? undefined : to));
}
