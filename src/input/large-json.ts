/**
 * Parses megabytes of JSON without holding the thread. A long list or object is cut at its commas,
 * and `JSON.parse` reads the pieces, with a pause between them. Shapes that no request has, and that
 * take far more memory than text, are refused on the way.
 */
import { randomUUID } from 'node:crypto';
import { badInput, Problem } from '../errors.js';
import { limits } from '../limits.js';
import {
  BACKSLASH,
  CLOSE_LIST,
  CLOSE_OBJECT,
  OPEN_LIST,
  OPEN_OBJECT,
  parseText,
  QUOTE,
  stripByteOrderMark,
  tooDeep,
} from './json.js';

const [COMMA, COLON] = [0x2c, 0x3a];
/** A placeholder, in a piece's text, for a long value that is already parsed. No client can guess it. */
const STAND_IN = randomUUID();

/** A list or object that has begun. */
interface Open {
  start: number;
  /** The byte at which the next piece begins. */
  from: number;
  /** How many of the members so far are lists, objects or strings. */
  items: number;
  pieces?: object[];
  /** A long member of the next piece. */
  long?: { start: number; end: number; value: unknown };
}

export async function parseLargeJson(
  bytes: Buffer,
  pause: () => Promise<void>,
  pieceBytes = 32 * 1024,
): Promise<unknown> {
  const parser = new Parser(bytes, pieceBytes);
  while (parser.advance()) await pause();
  return parser.result();
}

class Parser {
  private readonly open: Open[] = [{ start: -1, from: 0, items: 0 }];
  private readonly fieldNames = new Set<number>();
  private at = 0;
  private items = 0;
  private inString = false;
  /** A hash of the latest string, by which different field names are counted. */
  private hash = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly pieceBytes: number,
  ) {}

  /** Reads one piece's worth, and says whether there is more. */
  advance(): boolean {
    const { bytes, open, pieceBytes } = this;
    let { at, inString, hash } = this;
    for (const end = Math.min(at + pieceBytes, bytes.length); at < end; at++) {
      const code = bytes[at]!;
      if (inString) {
        if (code === QUOTE) inString = false;
        else if (code === BACKSLASH) hash ^= bytes[++at]!;
        else hash = (Math.imul(hash, 131) + code) & 0x3fffffff;
      } else if (code === COMMA) {
        const top = open[open.length - 1]!;
        if (at - top.from >= pieceBytes && open.length > 1) this.cut(top, at);
      } else if (code === QUOTE) {
        inString = true;
        hash = 0;
        if (bytes[open[open.length - 1]!.start] === OPEN_LIST) this.countItem();
      } else if (code === COLON) {
        if (this.fieldNames.add(hash).size > limits.fieldNames) throw tooMany('fieldNames');
      } else if (code === OPEN_LIST || code === OPEN_OBJECT) {
        this.countItem();
        if (open.push({ start: at, from: at + 1, items: 0 }) > limits.nesting + 1) throw tooDeep();
      } else if (code === CLOSE_LIST || code === CLOSE_OBJECT) this.close(at);
    }
    [this.at, this.inString, this.hash] = [at, inString, hash];
    return at < bytes.length;
  }

  result(): unknown {
    if (this.open.length > 1) throw malformed(this.bytes.length);
    const root = this.open[0]!;
    const value = parseText(stripByteOrderMark(this.pieceText(root, this.bytes.length)));
    return root.long ? root.long.value : value;
  }

  private countItem(): void {
    if (++this.open.at(-1)!.items > limits.listItems) throw tooMany('listItems');
    if (++this.items > limits.bodyItems) throw tooMany('bodyItems');
  }

  private close(at: number): void {
    const [closed, parent] = [this.open.pop()!, this.open.at(-1)];
    if (!parent) throw malformed(at);
    if (at - closed.start <= this.pieceBytes) return;
    const closer = this.bytes[closed.start] === OPEN_LIST ? CLOSE_LIST : CLOSE_OBJECT;
    // A second long member in one piece means a missing comma, since a comma would have cut the piece.
    if (parent.long || this.bytes[at] !== closer) throw malformed(at);
    const pieces = this.cut(closed, at);
    const value = Array.isArray(pieces[0])
      ? ([] as unknown[]).concat(...pieces)
      : Object.fromEntries(pieces.flatMap((piece) => Object.entries(piece)));
    parent.long = { start: closed.start, end: at + 1, value };
  }

  /** Parses the members up to `end`, and returns all the pieces so far. */
  private cut(open: Open, end: number): object[] {
    const text = this.pieceText(open, end);
    const isBesideComma = open.pieces !== undefined || this.bytes[end] === COMMA;
    if (isBesideComma && text.trim() === '') throw malformed(end);
    const isList = this.bytes[open.start] === OPEN_LIST;
    const piece = parseText(isList ? `[${text}]` : `{${text}}`, open.from) as object;
    if (open.long) {
      const members = piece as Record<string, unknown>;
      const name = Object.keys(piece).findLast((key) => isStandIn(members[key]))!;
      members[name] = open.long.value;
    }
    [open.from, open.long] = [end + 1, undefined];
    (open.pieces ??= []).push(piece);
    return open.pieces;
  }

  private pieceText({ from, long }: Open, end: number): string {
    const text = (start: number, stop: number): string => this.bytes.toString('utf8', start, stop);
    if (!long) return text(from, end);
    return `${text(from, long.start)}["${STAND_IN}"]${text(long.end, end)}`;
  }
}

function isStandIn(value: unknown): boolean {
  return Array.isArray(value) && value[0] === STAND_IN;
}

function malformed(at: number): Problem {
  const detail = `That is not valid JSON: a bracket or comma is wrong or missing near byte ${at}.`;
  return new Problem('invalid_json', detail);
}

const COUNTED = {
  listItems: 'objects, lists and strings in one list',
  bodyItems: 'objects, lists and strings',
  fieldNames: 'different field names',
};

function tooMany(limit: keyof typeof COUNTED): Problem {
  const detail = `The body has too many ${COUNTED[limit]}, above the limit of ${limits[limit]} (${limit}). Send fewer.`;
  return badInput(detail);
}
