/** Parses JSON from a body, a line or a message, and says why when it cannot. */
import { Problem } from '../errors.js';
import { limits } from '../limits.js';

const BYTE_ORDER_MARK = 0xfeff;
export const [QUOTE, BACKSLASH] = [0x22, 0x5c];
export const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
/** Most bodies have too few brackets to nest deeply, and a pattern counts them far faster than a loop. */
const MANY_BRACKETS = new RegExp(`^(?:[^[{]*[[{]){${limits.nesting + 1}}`);

export function parseJson(raw: string): unknown {
  const text = stripByteOrderMark(raw);
  if (MANY_BRACKETS.test(text)) assertShallow(text);
  return parseText(text);
}

export function stripByteOrderMark(text: string): string {
  return text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text;
}

/** `offset` is the byte at which the text begins, if it is a piece of a longer one. */
export function parseText(text: string, offset = 0): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const where = offset > 0 ? `, counting from byte ${offset}` : '';
    throw new Problem('invalid_json', describeFault(text, (error as Error).message + where));
  }
}

export function tooDeep(): Problem {
  return new Problem('invalid_json', `The JSON nests more than ${limits.nesting} levels deep.`);
}

function describeFault(text: string, reason: string): string {
  if (text.includes('\0')) return 'This looks like UTF-16 or binary data. Send JSON as UTF-8.';
  const bare = /[:[,]\s{0,32}(NaN|-?Infinity)\b/.exec(text)?.[1];
  if (bare) return `JSON has no ${bare}. Send null for a bound that is missing or infinite.`;
  return `That is not valid JSON: ${reason}.`;
}

/** Depth is checked before parsing, because megabytes of brackets are slow to parse. */
function assertShallow(text: string): void {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) inString = !inString;
    else if (inString) at += code === BACKSLASH ? 1 : 0;
    else if (code === CLOSE_LIST || code === CLOSE_OBJECT) depth--;
    else if ((code === OPEN_LIST || code === OPEN_OBJECT) && ++depth > limits.nesting) {
      throw tooDeep();
    }
  }
}
