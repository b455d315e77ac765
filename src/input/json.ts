/** Parses JSON from a body, a line or a message, and says why when it cannot. */
import { Problem } from '../errors.js';
import { limits } from '../limits.js';

/** Most bodies have too few brackets to nest deeply, and this pattern finds that out quickly. */
const MANY_BRACKETS = new RegExp(`^(?:[^[{]*[[{]){${limits.nesting + 1}}`);

export function parseJson(text: string): unknown {
  if (MANY_BRACKETS.test(text)) assertFewBrackets(text);
  try {
    return JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    throw new Problem('invalid_json', describeFault(text, (error as Error).message));
  }
}

function describeFault(text: string, reason: string): string {
  if (text.includes('\0')) return 'This looks like UTF-16 or binary data. Send JSON as UTF-8.';
  const bare = /[:[,]\s{0,32}(NaN|-?Infinity)\b/.exec(text)?.[1];
  if (bare) return `JSON has no ${bare}. Send null for a bound that is missing or infinite.`;
  return `That is not valid JSON: ${reason}.`;
}

/** Checked before parsing, because megabytes of brackets take seconds and much memory to parse. */
function assertFewBrackets(text: string): void {
  let depth = 0;
  let opened = 0;
  let isInString = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      isInString = !isInString;
    } else if (isInString) {
      if (character === '\\') at++;
    } else if (character === ']' || character === '}') {
      depth--;
    } else if (character === '[' || character === '{') {
      if (++depth > limits.nesting) {
        throw new Problem(
          'invalid_json',
          `The JSON nests more than ${limits.nesting} levels deep.`,
        );
      }
      if (++opened > limits.bodyItems) {
        const detail = `The body has over ${limits.bodyItems} objects and lists (bodyItems). Send fewer.`;
        throw new Problem('invalid_request', detail);
      }
    }
  }
}
